import { inForce } from '../../faults/model';

const PROMISE = 'a replay stops short where it cannot be right';

/** Erased events and amendments cannot be read again, so a replay must not move the facts around them in silence. */
export class ReplayCheck {
  constructor(world, { log, readings, orders }) {
    Object.assign(this, { world, log, readings, orders });
  }

  /** As a command begins to replay these. What it returns takes the rows, or nothing if the command has failed. */
  begin(ids, command) {
    if (this.world.stack.mistaken || this.world.deploying) return () => {};
    const before = new Map(ids.map((id) => [id, this.#fixedAround(id)]));
    return (rows) => {
      const moved = ids.filter((id) => this.readings.correctedBy.get(id) === command && this.#moves(id));
      for (const id of moved) {
        const cause = this.#fixedAround(id).find((each) => before.get(id).includes(each));
        if (cause) this.#fail(`${id} is read anew, and its order has the ${cause}`);
      }
      if (rows) this.#finished(ids, moved, rows);
    };
  }

  #finished(ids, moved, rows) {
    const { log, orders, readings } = this;
    const stopped = rows.filter((row) => row.stopped);
    for (const row of stopped) {
      const books = orders.booksOf(row.id);
      const hasCause = books.some((book) => book.amendments.length > 0 || book.events.some((id) => log.isErased(id)));
      if (!log.isErased(row.id) && !(hasCause && this.#moves(row.id))) this.#fail(`${row.id} is left for no cause`);
      this.world.history.did(`replay stopped at ${log.byId.get(row.id).source}`);
    }

    for (const id of ids.filter((each) => readings.wrong.has(each))) {
      const books = orders.booksOf(id);
      const named = stopped.some((row) => books.some(({ orderId }) => row.stopped.includes(orderId)));
      const leftBehind = this.#moves(id) && books.some(({ events }) => events.some((other) => moved.includes(other)));
      if (!named && (leftBehind || !log.isErased(id)))
        this.#fail(`${id} keeps its old reading, and no row names its order`);
    }
    for (const id of ids)
      if (readings.correctedBy.has(id)) this.world.history.did(`reading corrected at ${log.byId.get(id).source}`);
  }

  #moves(id) {
    return this.log.byId.get(id)?.misread?.moves;
  }

  /** What cannot be read again, in the order that the event's facts leave and in the one that they join. */
  #fixedAround(id) {
    if (!this.#moves(id)) return [];
    return this.orders.booksOf(id).flatMap((book) => {
      const erased = this.orders
        .eventsIn(book)
        .filter((event) => event.effects.length > 0 && this.log.isErased(event.id));
      const amended = inForce(book.amendments).filter(({ eventId, undo }) => !undo && !book.open.has(eventId));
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
