import { isDeepStrictEqual } from 'node:util';
import { unmarshall } from '@aws-sdk/util-dynamodb';
import { amendmentIn } from '../../faults/amendments';
import { expectedOrders, wrongOrders } from '../../faults/model';
import { ordersOf, UNMARKED } from '../mistakes';
import { filledInFields } from './backfills';
import { isEvent, isOpen } from './log';

const orderIn = ({ source, orderId }, item) =>
  item?.state && { source, orderId, ...unmarshall(item.state.M), version: Number(item.version.N) };

const asTestMoney = ({ id, effects }) => ({ id, effects: effects.map((effect) => ({ ...effect, test: true })) });

/**
 * Checks that money counts once and exactly, whatever the order of arrival. An order is compared with the model each
 * time that its last open event is processed, because by the end a later event or a replay could have hidden a wrong
 * state.
 */
export class OrderCheck {
  /**
   * A record for each order id. It has the order's `source`, its `amendments`, the ids of its `events` under the old or
   * the new rules, and the ids of those that are still `open`. `reopened` are the processed events that a replay has
   * opened again, and `replayedBy` lists them by the instances that stored their facts. `statesOfVersion` are the items
   * of the current version. There are several if a replay has filled in a field.
   */
  records = new Map();
  #recordsOfEvent = new Map();

  constructor(world, readings) {
    Object.assign(this, { world, readings });
    world.table('events').watchers.push((item, old) => isEvent(item) && this.#eventWritten(item, old));
    world.table('orders').watchers.push((item, old, writer) => {
      if (item?.entry.S === 'state') this.#stateWritten(item, old, writer);
      else if (item) this.#factsWritten(item, writer);
    });
  }

  #recordOf(source, orderId) {
    if (!this.records.has(orderId))
      this.records.set(orderId, {
        source,
        orderId,
        events: [],
        amendments: [],
        open: new Set(),
        reopened: new Set(),
        replayedBy: new Map(),
        statesOfVersion: [],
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
      if (old && !isOpen(old) && isOpen(item)) record.reopened.add(id);
      if (isOpen(item)) record.open.add(id);
      else if (record.open.delete(id) && record.open.size === 0) this.#compare(record);
    }
  }

  /** Notes that an instance has stored the facts of a replayed event, by the corrected rules. */
  #factsWritten({ order, entry }, writer) {
    const record = this.records.get(order.S.slice(order.S.indexOf('#') + 1));
    const id = record && [...record.reopened].find((each) => entry.S.includes(each));
    if (id && !writer.release.mistaken) record.replayedBy.set(writer, [...(record.replayedBy.get(writer) ?? []), id]);
  }

  #stateWritten(item, old, writer) {
    const record = this.records.get(item.orderId.S);
    const versionStep = Number(item.version?.N ?? 0) - Number(old?.version?.N ?? 0);
    const { history } = this.world;
    const hasChanged = item.state !== old?.state;
    if (!record || (!hasChanged && versionStep === 0)) return;

    if (versionStep === 0) this.#checkBackfill(record, item, old);
    else if (versionStep !== 1 || !hasChanged)
      history.fail(`the version of ${record.orderId} moves by ${versionStep}, out of step with its state`);
    else {
      const [field] = this.#filledIn(item, old, record.replayedBy.get(writer) ?? []);
      if (field) history.fail(`a replay only fills in ${field} of ${record.orderId}, and its version grows`);
      record.statesOfVersion = [];
    }
    record.statesOfVersion.push(item);
    if (record.open.size === 0) this.#compare(record);
  }

  /** A state may change under the same version only where a replay fills in a field, and the store is not told of that. */
  #checkBackfill(record, item, old) {
    const { history } = this.world;
    const replayed = record.events.filter((id) => Number(this.readings.log.item(id).generation?.N) > 0);
    const fields = this.#filledIn(item, old, replayed);
    if (fields.length === 0) history.fail(`the state of ${record.orderId} changes, and its version does not`);
    if (item.outbox && !old?.outbox) history.fail(`the store is notified of the ${fields} of ${record.orderId}`);
    for (const field of fields) history.did(`${field} filled in by a replay`);
  }

  #filledIn(item, old, replayedIds) {
    if (!item.state || !old?.state || replayedIds.length === 0) return [];
    const effects = replayedIds.flatMap((id) => this.readings.log.byId.get(id)?.effects ?? []);
    return filledInFields(unmarshall(old.state.M), unmarshall(item.state.M), effects);
  }

  stored({ source, orderId }) {
    const item = this.world
      .table('orders')
      .rows.get({ order: { S: `${source}#${orderId}` }, entry: { S: 'state' } }, true);
    return orderIn({ source, orderId }, item);
  }

  #compare(record) {
    if (!record.events.every((id) => this.readings.of(id))) return;
    const [events, order] = [this.eventsIn(record), this.stored(record)];
    // The corrected setting marks an order whenever it is folded, which may be before its events are read again.
    const isMarkedBySetting = record.source === UNMARKED && !this.world.stack.mistaken && order?.test;
    const expected = expectedOrders(isMarkedBySetting ? events.map(asTestMoney) : events, record.amendments);
    // An operator has amended the order while a replay moved its events away, so the model has no answer.
    if (expected.size === 0 && record.amendments.length > 0) return;
    const [wrong] = wrongOrders(expected, order ? [order] : []);
    if (wrong) this.world.history.fail(`money counts once and exactly, in any order: ${wrong}`);
    this.world.history.did('order compared');
  }

  /** Names the rarer kinds of order that this one is, so that a test can check that the runs have them. */
  #kindsOf(record, { test, linked }) {
    const hasExpired = this.eventsIn(record).some(({ effects }) => effects.some(({ kind }) => kind === 'expire'));
    return [test && `test money at ${record.source}`, linked && 'linked order', hasExpired && 'expired payment'].filter(
      Boolean,
    );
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
      const isReceived = (item) => isDeepStrictEqual(store.orders.get(record.orderId), orderIn(record, item));
      if (store && !record.statesOfVersion.some(isReceived))
        history.fail(`the store has not received the latest state of ${record.orderId}`);
      for (const kind of this.#kindsOf(record, order)) history.did(kind);
      const lookupKeys = order.aliases.map((alias) => `#alias#${alias}`);
      if (order.reference) lookupKeys.push(`#reference#${order.reference}`);
      for (const name of lookupKeys)
        if (!rows.get({ order: { S: name }, entry: { S: `${record.source}#${record.orderId}` } }, true))
          history.fail(`${record.orderId} cannot be found by ${name}`);
    }
  }
}
