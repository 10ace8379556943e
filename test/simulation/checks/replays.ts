import { inForce } from '../../faults/model';

const PROMISE = 'a replay stops short where it cannot be right';

/**
 * Checks that a replay does not silently move facts into or out of an order with an erased event or an amendment,
 * because those cannot be read again.
 */
export class ReplayCheck {
  constructor(world, { log, readings, orders }) {
    Object.assign(this, { world, log, readings, orders });
  }

  /**
   * Notes the state before a command replays `ids`, and returns a check to run afterwards. The check takes the
   * command's rows, which are undefined if the command failed.
   */
  begin(ids, command) {
    if (this.world.stack.mistaken || this.world.deploying) return () => {};
    const before = new Map(ids.map((id) => [id, this.#blockersOf(id)]));
    return (rows) => {
      const moved = ids.filter((id) => this.readings.correctedBy.get(id) === command && this.#moves(id));
      for (const id of moved) {
        const cause = this.#blockersOf(id).find((each) => before.get(id).includes(each));
        if (cause) this.#fail(`${id} is read anew, and its order has the ${cause}`);
      }
      if (rows) this.#finished(ids, moved, rows);
    };
  }

  #finished(ids, moved, rows) {
    const { log, orders, readings } = this;
    const stopped = rows.filter((row) => row.stopped);
    for (const row of stopped) {
      const records = orders.recordsOf(row.id);
      const hasCause = records.some(
        (record) => record.amendments.length > 0 || record.events.some((id) => log.isErased(id)),
      );
      if (!log.isErased(row.id) && !(hasCause && this.#moves(row.id))) this.#fail(`${row.id} is left for no cause`);
      this.world.history.did(`replay stopped at ${log.byId.get(row.id).source}`);
    }

    for (const id of ids.filter((each) => readings.wrong.has(each))) {
      const records = orders.recordsOf(id);
      const orderIsReported = stopped.some((row) => records.some(({ orderId }) => row.stopped.includes(orderId)));
      const leftBehind = this.#moves(id) && records.some(({ events }) => events.some((other) => moved.includes(other)));
      if (!orderIsReported && (leftBehind || !log.isErased(id)))
        this.#fail(`${id} keeps its old reading, and no row names its order`);
    }
    for (const id of ids)
      if (readings.correctedBy.has(id)) this.world.history.did(`reading corrected at ${log.byId.get(id).source}`);
  }

  #moves(id) {
    return this.log.byId.get(id)?.misread?.moves;
  }

  /** Returns the erased events and the amendments of the orders that the event's facts leave and join. */
  #blockersOf(id) {
    if (!this.#moves(id)) return [];
    return this.orders.recordsOf(id).flatMap((record) => {
      const erased = this.orders
        .eventsIn(record)
        .filter((event) => event.effects.length > 0 && this.log.isErased(event.id));
      const amended = inForce(record.amendments).filter(({ eventId, undo }) => !undo && !record.open.has(eventId));
      return [
        ...erased.map((event) => `erased event ${event.id}`),
        ...amended.map(({ eventId }) => `amendment ${eventId}`),
      ];
    });
  }

  #fail(what) {
    this.world.history.fail(`${PROMISE}: ${what}`);
  }
}
