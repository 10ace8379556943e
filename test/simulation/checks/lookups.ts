import { LONGEST_LAG } from '../aws/table';
import { ordersOf } from '../mistakes';

/**
 * Checks that a command finds everything of an order, even at a source that has been removed. Each method is called
 * when its command begins, and returns a check to run once the command has succeeded.
 */
export class LookupCheck {
  constructor(world, { log, orders, refusals }) {
    Object.assign(this, { world, log, orders, refusals });
  }

  erase({ orderId }) {
    const [events, held] = [this.#events(orderId), this.#held(orderId)];
    return () => {
      const { history } = this.world;
      // A replay may have moved an event to another order in the meantime.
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
    const record = this.orders.records.get(orderId);
    const known = record && this.orders.stored(record) ? [orderId] : [];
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

  /**
   * Returns the ids of the order's events that a command must find. An unprocessed event is listed under its order only
   * by an index, which may lag. The same goes for a quarantined event with no facts.
   */
  #events(orderId) {
    const record = this.orders.records.get(orderId);
    const ids = record ? this.orders.eventsIn(record).map(({ id }) => id) : [];
    const isRecent = ({ status, receivedAt }) =>
      status.S === 'quarantined' && Date.parse(receivedAt.S) > this.world.clock.now - LONGEST_LAG;
    return ids.filter((id) => !record.open.has(id) && !isRecent(this.log.item(id)));
  }

  /** Returns the order's held deliveries that are old enough to be in the index. */
  #held(orderId) {
    const { clock, stack } = this.world;
    return this.refusals.held().flatMap(({ item, event, heldAt }) => {
      const namesOrder = ordersOf((stack.mistaken && event.misread) || event).includes(orderId);
      return namesOrder && heldAt < clock.now - LONGEST_LAG ? item : [];
    });
  }
}
