import { isDeepStrictEqual } from 'node:util';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import { amendmentIn } from '../../faults/amendments';
import { expectedOrders, wrongOrders } from '../../faults/model';
import { ordersOf } from '../mistakes';
import { isEvent, isOpen } from './log';

const without = (some, order) => order && { ...order, aliases: order.aliases.filter((alias) => !some.includes(alias)) };

/**
 * Money counts once and exactly, and arrival order does not matter. An order is held against the model each time that
 * its last open event is settled: by the end, a later event or a replay could have covered up a wrong state.
 */
export class OrderCheck {
  /**
   * By order id: its `source`, its `amendments`, and the ids of its `events` by any reading and of what is `open`.
   * `untold` has the aliases that a replay has added to its present version.
   */
  books = new Map();
  #booksOfEvent = new Map();

  constructor(world, readings) {
    Object.assign(this, { world, readings });
    world.table('events').watchers.push((item, old) => isEvent(item) && this.#eventWritten(item, old));
    world.table('orders').watchers.push((item, old) => item?.entry.S === 'state' && this.#stateWritten(item, old));
  }

  #bookOf(source, orderId) {
    if (!this.books.has(orderId))
      this.books.set(orderId, { source, orderId, events: [], amendments: [], open: new Set(), untold: [] });
    return this.books.get(orderId);
  }

  #enter({ id: { S: id }, source: { S: source }, amendment, body }) {
    if (amendment) {
      const made = amendmentIn(id, body.S);
      const book = this.#bookOf(source, made.order);
      // Of two that are made in the same millisecond, the one with the greater id stands.
      book.amendments = [...book.amendments, made].sort((a, b) => (a.eventId < b.eventId ? -1 : 1));
      return [book];
    }
    const event = this.readings.log.byId.get(id);
    const named = [event ?? [], event?.misread ?? []].flat().flatMap(ordersOf);
    return [...new Set(named)].map((orderId) => {
      const book = this.#bookOf(source, orderId);
      book.events.push(id);
      return book;
    });
  }

  booksOf(id) {
    return this.#booksOfEvent.get(id);
  }

  /** Those that name the order as they now stand read, each with its `id` and its `effects` on that order. */
  eventsIn({ orderId, events }) {
    return events.flatMap((id) => {
      const reading = this.readings.of(id);
      const effects = reading?.effects.filter(({ order }) => order === orderId);
      return reading?.order === orderId || effects?.length > 0 ? { id, effects } : [];
    });
  }

  #eventWritten(item, old) {
    const id = item.id.S;
    if (!old) this.#booksOfEvent.set(id, this.#enter(item));
    for (const book of this.#booksOfEvent.get(id)) {
      if (isOpen(item)) book.open.add(id);
      else if (book.open.delete(id) && book.open.size === 0) this.#compare(book);
    }
  }

  #stateWritten(item, old) {
    const book = this.books.get(item.orderId.S);
    const step = Number(item.version?.N ?? 0) - Number(old?.version?.N ?? 0);
    const { history } = this.world;
    const quiet = step === 0 && item.state !== old?.state && this.#replayedAliases(book, item, old);
    if (quiet) {
      book.untold.push(...quiet);
      if (item.outbox && !old.outbox) history.fail(`the store is told of the aliases of ${book.orderId}`);
      history.did('aliases added by a replay');
    } else if (step !== (item.state === old?.state ? 0 : 1))
      history.fail(`the version of ${item.orderId.S} moves by ${step}, out of step with its state`);
    if (step === 1 && book) book.untold = [];
    if ((quiet || step === 1) && book?.open.size === 0) this.#compare(book);
  }

  /** The aliases that a write adds, if it changes nothing else and each comes from an event that has been replayed. */
  #replayedAliases(book, item, old) {
    if (!item.state || !old?.state) return undefined;
    const [before, after] = [old, item].map(({ state }) => unmarshall(state.M));
    const { log } = this.readings;
    const replayed = book.events
      .filter((id) => Number(log.item(id).generation?.N) > 0)
      .flatMap((id) => log.byId.get(id).effects.flatMap(({ aliases = [] }) => aliases));
    const added = after.aliases.filter((alias) => replayed.includes(alias) && !before.aliases.includes(alias));
    return added.length > 0 && isDeepStrictEqual(without(added, after), before) ? added : undefined;
  }

  stored({ source, orderId }) {
    const item = this.world
      .table('orders')
      .rows.get({ order: { S: `${source}#${orderId}` }, entry: { S: 'state' } }, true);
    return item?.state && { source, orderId, ...unmarshall(item.state.M), version: Number(item.version.N) };
  }

  #compare(book) {
    if (!book.events.every((id) => this.readings.of(id))) return;
    const expected = expectedOrders(this.eventsIn(book), book.amendments);
    // A person has amended it while a replay took its events away.
    if (expected.size === 0 && book.amendments.length > 0) return;
    const [wrong] = wrongOrders(expected, [this.stored(book) ?? []].flat());
    if (wrong) this.world.history.fail(`money counts once and exactly, in any order: ${wrong}`);
    this.world.history.did('order compared');
  }

  /** Once all is settled. */
  finish() {
    const { history, store } = this.world;
    const { rows } = this.world.table('orders');
    for (const { state, orderId } of rows.all())
      if (state && !this.books.has(orderId.S)) history.fail(`only the provider gets in: no event is of ${orderId.S}`);
    for (const book of this.books.values()) {
      this.#compare(book);
      const order = this.stored(book);
      if (!order) continue;
      if (
        store &&
        !isDeepStrictEqual(without(book.untold, store.orders.get(book.orderId)), without(book.untold, order))
      )
        history.fail(`the store has not heard the latest state of ${book.orderId}`);
      const names = order.aliases.map((alias) => `#alias#${alias}`);
      if (order.reference) names.push(`#reference#${order.reference}`);
      for (const name of names)
        if (!rows.get({ order: { S: name }, entry: { S: `${book.source}#${book.orderId}` } }, true))
          history.fail(`${book.orderId} cannot be found by ${name}`);
    }
  }
}
