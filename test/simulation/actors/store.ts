import { createHmac } from 'node:crypto';
import { awsError } from '../aws/errors';
import { poll } from '../aws/poller';

const REFUSALS = { 'store error': 500, 'store busy': 429, 'store gone': 410 };

/** Plays the merchant's store. It receives posts, or reads the queue if the stack has no URL for it. */
export class Store {
  /** The highest version of each order that the store has acknowledged. */
  orders = new Map();
  events = new Set();
  #idsByVersion = new Map();

  constructor(world) {
    this.world = world;
    this.key = Buffer.from(world.chance.hex(48), 'hex');
    const secret = world.stack.output('notify secret');
    if (secret) world.secrets.set(secret, JSON.stringify({ format: 1, key: this.key.toString('base64') }));
    else poll(world, world.queue('notify'), { invoke: (batch) => this.#read(batch) }, { BatchSize: 10 });
  }

  /** Answers a post of the `notify` function, in place of `fetch`. */
  async answer(instance, { body, headers, signal }) {
    const { clock, chance, history, outages } = this.world;
    await clock.sleep(1 + chance.below(80), instance);
    const { 'webhook-id': id, 'webhook-timestamp': time, 'webhook-signature': signature } = headers;
    if (signature !== `v1,${createHmac('sha256', this.key).update(`${id}.${time}.${body}`).digest('base64')}`)
      history.fail(`the notification ${id} has a wrong signature`);

    const down = !chance.calm && outages.get('notify')?.get('store') > clock.now;
    const status = down ? 503 : (REFUSALS[Object.keys(REFUSALS).find((fault) => chance.strikes(fault))] ?? 200);
    history.note(`${instance.name} posts ${id} ${status}`);
    if (status === 200) this.#receive(id, body);
    if (chance.strikes('store hangs')) {
      await clock.sleep(signal.timeoutMs, instance);
      throw awsError('TimeoutError');
    }
    await clock.sleep(1 + chance.below(80), instance);
    return { status, ok: status === 200, headers: new Map(status === 429 ? [['retry-after', '90']] : []) };
  }

  #read({ Records }) {
    for (const { body, messageAttributes } of Records) this.#receive(messageAttributes['webhook-id'].stringValue, body);
    this.world.history.did('queue read by the store');
    return {};
  }

  #receive(id, body) {
    const { type, data } = JSON.parse(body);
    this.world.history.did(type);
    if (type === 'event.logged') return this.events.add(data.id);
    const version = `version ${data.version} of ${data.orderId}`;
    if ((this.#idsByVersion.get(version) ?? id) !== id)
      this.world.history.fail(`the store gets ${version} under two ids`);
    this.#idsByVersion.set(version, id);
    return data.version > (this.orders.get(data.orderId)?.version ?? 0) && this.orders.set(data.orderId, data);
  }
}
