import { isDeepStrictEqual } from 'node:util';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import { amendmentIn } from '../../faults/amendments';
import { expectedOrders, wrongOrders } from '../../faults/model';
import { ordersOf } from '../mistakes';
import { isEvent, isOpen } from './log';

const withoutAliases = (aliases, order) =>
  order && { ...order, aliases: order.aliases.filter((alias) => !aliases.includes(alias)) };

/**
 * Checks that money counts once and exactly, whatever the order of arrival. An order is compared with the model each
 * time that its last open event is processed, because by the end a later event or a replay could have hidden a wrong
 * state.
 */
export class OrderCheck {
  /**
   * A record for each order id. It has the order's `source`, its `amendments`, the ids of its `events` under the old or
   * the new rules, and the ids of those that are still `open`. `unnotifiedAliases` are those that a replay has added to
   * the current version.
   */
  records = new Map();
  #recordsOfEvent = new Map();

  constructor(world, readings) {
    Object.assign(this, { world, readings });
    world.table('events').watchers.push((item, old) => isEvent(item) && this.#eventWritten(item, old));
    world.table('orders').watchers.push((item, old) => item?.entry.S === 'state' && this.#stateWritten(item, old));
  }

  #recordOf(source, orderId) {
    if (!this.records.has(orderId))
      this.records.set(orderId, {
        source,
        orderId,
        events: [],
        amendments: [],
        open: new Set(),
        unnotifiedAliases: [],
      });
    return this.records.get(orderId);
  }

  #enter({ id: { S: id }, source: { S: source }, amendment, body }) {
    if (amendment) {
      const made = amendmentIn(id, body.S);
      const record = this.#recordOf(source, made.order);
      // Of two amendments that are made in the same millisecond, the one with the greater id takes precedence.
      record.amendments = [...record.amendments, made].sort((a, b) => (a.eventId < b.eventId ? -1 : 1));
      return [record];
    }
    const event = this.readings.log.byId.get(id);
    const orderIds = [event ?? [], event?.misread ?? []].flat().flatMap(ordersOf);
    return [...new Set(orderIds)].map((orderId) => {
      const record = this.#recordOf(source, orderId);
      record.events.push(id);
      return record;
    });
  }

  recordsOf(id) {
    return this.#recordsOfEvent.get(id);
  }

  /** Returns the events whose last reading names the order, each with its `id` and its `effects` on that order. */
  eventsIn({ orderId, events }) {
    return events.flatMap((id) => {
      const reading = this.readings.of(id);
      const effects = reading?.effects.filter(({ order }) => order === orderId);
      return reading?.order === orderId || effects?.length > 0 ? { id, effects } : [];
    });
  }

  #eventWritten(item, old) {
    const id = item.id.S;
    if (!old) this.#recordsOfEvent.set(id, this.#enter(item));
    for (const record of this.#recordsOfEvent.get(id)) {
      if (isOpen(item)) record.open.add(id);
      else if (record.open.delete(id) && record.open.size === 0) this.#compare(record);
    }
  }

  #stateWritten(item, old) {
    const record = this.records.get(item.orderId.S);
    const versionStep = Number(item.version?.N ?? 0) - Number(old?.version?.N ?? 0);
    const { history } = this.world;
    const backfilledAliases =
      versionStep === 0 && item.state !== old?.state && this.#replayedAliases(record, item, old);
    if (backfilledAliases) {
      record.unnotifiedAliases.push(...backfilledAliases);
      if (item.outbox && !old.outbox) history.fail(`the store is notified of the aliases of ${record.orderId}`);
      history.did('aliases added by a replay');
    } else if (versionStep !== (item.state === old?.state ? 0 : 1))
      history.fail(`the version of ${item.orderId.S} moves by ${versionStep}, out of step with its state`);
    if (versionStep === 1 && record) record.unnotifiedAliases = [];
    if ((backfilledAliases || versionStep === 1) && record?.open.size === 0) this.#compare(record);
  }

  /** Returns the aliases that a write adds, if it changes nothing else and each alias comes from a replayed event. */
  #replayedAliases(record, item, old) {
    if (!item.state || !old?.state) return undefined;
    const [before, after] = [old, item].map(({ state }) => unmarshall(state.M));
    const { log } = this.readings;
    const replayed = record.events
      .filter((id) => Number(log.item(id).generation?.N) > 0)
      .flatMap((id) => log.byId.get(id).effects.flatMap(({ aliases = [] }) => aliases));
    const added = after.aliases.filter((alias) => replayed.includes(alias) && !before.aliases.includes(alias));
    return added.length > 0 && isDeepStrictEqual(withoutAliases(added, after), before) ? added : undefined;
  }

  stored({ source, orderId }) {
    const item = this.world
      .table('orders')
      .rows.get({ order: { S: `${source}#${orderId}` }, entry: { S: 'state' } }, true);
    return item?.state && { source, orderId, ...unmarshall(item.state.M), version: Number(item.version.N) };
  }

  #compare(record) {
    if (!record.events.every((id) => this.readings.of(id))) return;
    const expected = expectedOrders(this.eventsIn(record), record.amendments);
    // An operator has amended the order while a replay moved its events away, so the model has no answer.
    if (expected.size === 0 && record.amendments.length > 0) return;
    const [wrong] = wrongOrders(expected, [this.stored(record) ?? []].flat());
    if (wrong) this.world.history.fail(`money counts once and exactly, in any order: ${wrong}`);
    this.world.history.did('order compared');
  }

  /** Runs the final checks, once every event is processed. */
  finish() {
    const { history, store } = this.world;
    const { rows } = this.world.table('orders');
    for (const { state, orderId } of rows.all())
      if (state && !this.records.has(orderId.S)) history.fail(`only the provider gets in: no event is of ${orderId.S}`);
    for (const record of this.records.values()) {
      this.#compare(record);
      const order = this.stored(record);
      if (!order) continue;
      if (
        store &&
        !isDeepStrictEqual(
          withoutAliases(record.unnotifiedAliases, store.orders.get(record.orderId)),
          withoutAliases(record.unnotifiedAliases, order),
        )
      )
        history.fail(`the store has not received the latest state of ${record.orderId}`);
      const lookupKeys = order.aliases.map((alias) => `#alias#${alias}`);
      if (order.reference) lookupKeys.push(`#reference#${order.reference}`);
      for (const name of lookupKeys)
        if (!rows.get({ order: { S: name }, entry: { S: `${record.source}#${record.orderId}` } }, true))
          history.fail(`${record.orderId} cannot be found by ${name}`);
    }
  }
}
