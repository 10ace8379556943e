import { isEvent, isOpen } from './log';

/** Tracks which deployment's rules each event in the log was last read by. */
export class Readings {
  /** The ids of the events that were last read by the mistaken rules. */
  wrong = new Set();
  /** The ids in `wrong` whose events were being processed during the correction, and so may have either reading. */
  #unsure = new Set();
  /** For each event id, the command that had the processed event read again by the corrected rules. */
  correctedBy = new Map();

  constructor(world, log) {
    Object.assign(this, { world, log });
    world.table('events').watchers.push((item, old, writer) => isEvent(item) && this.#written(item, old, writer));
  }

  #written(item, old, writer) {
    const { stack, deploying } = this.world;
    const id = item.id.S;
    if (!old && writer.release.mistaken && this.log.byId.get(id)?.misread) this.wrong.add(id);
    if (!this.wrong.has(id) || stack.mistaken) return;
    if (old && item.generation?.N !== old.generation?.N && !deploying) {
      if (!isOpen(old) && !this.#unsure.has(id)) this.correctedBy.set(id, writer);
      this.wrong.delete(id);
      this.#unsure.delete(id);
    } else if (isOpen(item) || isOpen(old)) this.#unsure.add(id);
  }

  /** Returns the event's `order` and `effects` as it was last read, or undefined if the reading cannot be known. */
  of(id) {
    const event = this.log.byId.get(id);
    if (this.#unsure.has(id)) return undefined;
    return this.wrong.has(id) ? event.misread : event;
  }
}
