import { isEvent, isOpen } from './log';

/** By which deployment's rules each event in the log stands read. */
export class Readings {
  /** The ids of those that still have a mistaken reading. */
  wrong = new Set();
  /** Those among them that were at work during the correction, and so may have either. */
  #unsure = new Set();
  /** By id, the command that had a settled event read by the corrected rules. */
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

  /** Its `order` and `effects`, unless that cannot be known. */
  of(id) {
    const event = this.log.byId.get(id);
    if (this.#unsure.has(id)) return undefined;
    return this.wrong.has(id) ? event.misread : event;
  }
}
