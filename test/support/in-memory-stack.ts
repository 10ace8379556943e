import { randomUUID } from 'node:crypto';
import { fromItem } from '../../lambda/aws/client/item';
import { KeyCache } from '../../lambda/aws/keys/key-cache';
import { getEvent } from '../../lambda/aws/log/event-log';
import { readEventMessage } from '../../lambda/aws/log/event-message';
import { recordDelivery } from '../../lambda/aws/log/source-state';
import { getOrder } from '../../lambda/aws/orders/order-store';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME, EVENTS_KEY, HELD_KEY, ORDERS_KEY } from '../../lambda/aws/schema';
import { processEvent } from '../../lambda/consume/process-event';
import { sourceOf } from '../../lambda/providers/source';
import { receive } from '../../lambda/verify/receive';
import { dynamodb } from '../simulation/aws/dynamodb';
import { sqs } from '../simulation/aws/sqs';
import { Table } from '../simulation/aws/table';
import { KEYS, signatureHeaders, toBytes } from './payloads';

process.env.STACK_LABEL = 'test';
afterAll(() => process.stdout.write.mockRestore?.());

const keySchema = ({ partitionKey, sortKey }) =>
  [partitionKey, sortKey ?? []].flat().map((AttributeName) => ({ AttributeName }));
const definition = (key, ...indexes) => ({
  KeySchema: keySchema(key),
  AttributeDefinitions: [key, ...indexes].flatMap(keySchema).map((attribute) => ({ ...attribute, AttributeType: 'S' })),
  GlobalSecondaryIndexes: indexes.map((index) => ({
    IndexName: index.name,
    KeySchema: keySchema(index),
    Projection: { NonKeyAttributes: index.projected },
  })),
});
const TABLES = {
  log: definition(EVENTS_KEY, EVENTS_BY_TIME, EVENTS_BY_STATUS),
  orders: definition(ORDERS_KEY),
  held: definition(HELD_KEY),
};

export const outage = () => Promise.reject(new Error('outage'));

/**
 * Runs the functions' steps for one EximPe source, against the simulation's stand-ins for AWS. No fault occurs unless a
 * test sets it.
 */
export class InMemoryStack {
  /** The names of the simulation's faults that occur at every opportunity. */
  faults = new Set();
  chance = {
    calm: true,
    strikes: (fault) => this.faults.has(fault),
    span: () => 1,
    below: () => 0,
    oneIn: () => false,
    count() {},
  };
  /** The bodies of the messages that were sent, by queue. */
  sent = { events: [], notifications: [] };
  /** The lines that were logged. */
  lines = [];
  keyring = { key: KEYS.eximpe, previous: [] };
  secretReads = 0;
  keyClock = 0;
  #hooks = [];

  constructor({ shards = 1, notify = false } = {}) {
    jest.spyOn(process.stdout, 'write').mockImplementation((line) => this.lines.push(JSON.parse(line)));
    const world = { chance: this.chance, clock: { now: 0 } };
    this.tables = new Map(Object.entries(TABLES).map(([name, table]) => [name, new Table(world, table)]));
    const queues = Object.entries(this.sent).map(([url, bodies]) => [
      url,
      { send: ({ MessageBody }) => ({ MessageId: String(bodies.push(MessageBody)) }) },
    ]);
    const operations = { ...dynamodb(world, this.tables), ...sqs(world, new Map(queues)) };
    const client = {
      send: async ({ constructor: { name }, input }) => {
        const operation = name.replace(/Command$/, '');
        await this.#runHook(`${operation} ${input.TableName ?? input.QueueUrl}`, input);
        return operations[operation](input);
      },
    };
    for (const name of this.tables.keys()) this[name] = { client, name, shards };
    this.queue = { client, url: 'events' };
    const notifications = { client, url: 'notifications' };
    this.outbox = notify ? { log: this.log, orders: this.orders, queue: notifications, posted: true } : undefined;
    const readSecret = async () => {
      this.secretReads++;
      await this.#runHook('GetSecretValue');
      return this.keyring;
    };
    this.source = { ...sourceOf('shop', { provider: 'eximpe' }), keys: new KeyCache(readSecret, () => this.keyClock) };
  }

  /**
   * Runs `hook` once, before a call such as `PutItem log`, after letting `skip` such calls pass. The hook may fail the
   * call.
   */
  before(call, hook, skip = 0) {
    this.#hooks.push({ call, hook, skip });
  }

  #runHook(call, input) {
    const place = this.#hooks.findIndex((entry) => entry.call === call && entry.skip-- === 0);
    return place < 0 ? undefined : this.#hooks.splice(place, 1)[0].hook(input);
  }

  delivery(body, { key, headers, ...more } = {}) {
    const times = { receivedAt: Date.now(), startedAt: Date.now() };
    const signed = { bytes: toBytes(body), headers: { ...signatureHeaders('eximpe', body, key), ...headers } };
    return { ...signed, ...times, charset: null, address: '192.0.2.1', requestId: randomUUID(), real: true, ...more };
  }

  receive(body, more) {
    return receive(this.delivery(body, more), this.source, this);
  }

  /** The message that was last queued. */
  get message() {
    return readEventMessage(this.sent.events.at(-1));
  }

  process(message = this.message, more = {}) {
    const { log, orders, outbox } = this;
    const ports = { log, orders, outbox, sources: new Map([['shop', this.source]]), deadline: Date.now() + 60_000 };
    return processEvent(message, { ...ports, recordDelivery: (...what) => recordDelivery(log, ...what), ...more });
  }

  /** Receives and processes a body, and returns its event's id. */
  async deliver(body, more) {
    const { eventId: id } = await this.receive(body, more);
    await this.process({ id });
    return id;
  }

  event(id) {
    return getEvent(this.log, id);
  }

  order(orderId) {
    return getOrder(this.orders, { source: 'shop', orderId });
  }

  items(table) {
    return this.tables.get(table).rows.all().map(fromItem);
  }
}
