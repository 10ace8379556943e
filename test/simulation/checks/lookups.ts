import { LONGEST_LAG } from '../aws/table';
import { ordersOf } from '../mistakes';

/**
 * A command finds all that there is of an order, also at a source that has been removed. Each method is called as its
 * command begins, and returns the check for when that has succeeded.
 */
export class LookupCheck {
  constructor(world, { log, orders, refusals }) {
    Object.assign(this, { world, log, orders, refusals });
  }

  erase({ orderId }) {
    const [events, held] = [this.#events(orderId), this.#held(orderId)];
    return () => {
      const { history } = this.world;
      // A replay may have moved one to another order meanwhile.
      const kept = this.#events(orderId).find((id) => events.includes(id) && !this.log.isErased(id));
      if (kept)
        history.fail(`${orderId} is said to be erased, and the ${this.log.item(kept).status.S} ${kept} has its body`);
      const left = held.find((item) => this.world.table('held').rows.get(item, true));
      if (left) history.fail(`${orderId} is said to be erased, and ${left.entry.S} is still held`);
      for (const id of events) history.did(`erased by order: ${this.log.item(id).status.S}`);
      if (held.length > 0) history.did('erased by order: held');
    };
  }

  find({ orderId }) {
    const book = this.orders.books.get(orderId);
    const known = book && this.orders.stored(book) ? [orderId] : [];
    return (found) =>
      this.#expect(
        'find',
        known,
        found.map(({ order }) => order.orderId),
      );
  }

  events({ orderId }) {
    const known = this.#events(orderId);
    return (found) =>
      this.#expect(
        'events --order',
        known,
        found.map(({ id }) => id),
      );
  }

  refused({ orderId }) {
    const known = this.#held(orderId);
    return (found) => {
      const still = known.filter((item) => this.world.table('held').rows.get(item, true));
      this.#expect(
        'refused',
        still.map(({ entry }) => entry.S),
        found.map(({ entry }) => entry),
      );
    };
  }

  #expect(command, known, found) {
    const missed = known.find((each) => !found.includes(each));
    if (missed) this.world.history.fail(`a removed source keeps its orders: ${command} overlooks ${missed}`);
    if (known.length > 0) this.world.history.did(`removed source: ${command}`);
  }

  /** Until an event is settled, only an index knows its order. So it stays for one that is quarantined with no fact. */
  #events(orderId) {
    const book = this.orders.books.get(orderId);
    const ids = book ? this.orders.eventsIn(book).map(({ id }) => id) : [];
    const isRecent = ({ status, receivedAt }) =>
      status.S === 'quarantined' && Date.parse(receivedAt.S) > this.world.clock.now - LONGEST_LAG;
    return ids.filter((id) => !book.open.has(id) && !isRecent(this.log.item(id)));
  }

  /** Those that the index must have by now. */
  #held(orderId) {
    const { clock, stack } = this.world;
    return this.refusals.held().flatMap(({ item, event, heldAt }) => {
      const named = ordersOf((stack.mistaken && event.misread) || event).includes(orderId);
      return named && heldAt < clock.now - LONGEST_LAG ? item : [];
    });
  }
}
