import { providerOf } from '../../faults/workload';
import { HOUR, MINUTE } from '../clock';
import { withMistakes } from '../mistakes';
import { LISTED } from './lists';

/** This is more orders than the consumer processes before it saves its progress. */
const VERY_MANY = 520;

/** Plays the providers, who send until `deliveries` are made, and a forger who imitates them. */
export class Providers {
  made = 0;
  /** The sources whose webhooks a person has turned off. */
  stopped = new Set();
  #stories = 0;

  constructor(world, { keys, checks, deliveries }) {
    Object.assign(this, { world, keys, checks, deliveries });
    this.kit = world.programs.provider();
  }

  /** Returns the events of a new group of orders. */
  story(sources = this.world.stack.sources) {
    const { chance, lists } = this.world;
    const events = withMistakes(this.kit.story(this.#stories++, chance.random, sources));
    lists.add(events);
    for (const event of events) event.dropped = LISTED.includes(event.source) && chance.strikes('dropped webhook');
    return events;
  }

  /** Returns one event that refunds very many orders. */
  massRefund() {
    const orders = Array.from({ length: VERY_MANY }, (_, n) => `M${this.#stories}-${n}`);
    const body = this.kit.eximpe.refunded(orders.map((order) => this.kit.eximpe.entry(order, 'R1', '1.00')));
    const effects = orders.map((order) => ({ order, t: 0, kind: 'refund', id: 1, state: 'refunded', cents: 100 }));
    this.#stories++;
    this.world.history.did('mass refund');
    return { source: 'eximpe', order: orders[0], body, effects };
  }

  /** A fifth of the events are never tried again, and some are sent again although they were acknowledged. */
  async send(event) {
    const { chance, clock } = this.world;
    if (LISTED.includes(event.source) && chance.strikes('late webhook')) await clock.sleep(chance.below(HOUR));
    if (chance.oneIn(20)) void this.deliver(event);
    if (chance.oneIn(40)) void this.#deliverUnsigned(event);
    for (let tries = chance.oneIn(5) ? 1 : 5; tries > 0; tries--) {
      if ((await this.deliver(event)) && !chance.oneIn(10)) return;
      await clock.sleep(chance.span(10 * MINUTE));
    }
  }

  /** Delivers an event once. Returns true if there is no need to try again. */
  async deliver(event) {
    if (event.dropped || this.made >= this.deliveries || this.stopped.has(event.source)) return true;
    this.made++;
    // Adyen's signature is part of the body, and a retry repeats the body.
    if (event.source === 'adyen') event.key ??= this.keys.current.adyen;
    const key = event.key ?? this.keys.current[event.source];
    const request = this.#request(event, key);
    this.checks.log.sent(request.body, event);
    this.checks.refusals.sent(request, event, key);
    const { answer, lines } = await this.#post(request);
    if (answer?.statusCode === 200) this.checks.log.acknowledged(event, answer.headers);
    else if (answer) this.checks.refusals.refused(request, lines);
    return answer?.statusCode === 200;
  }

  /**
   * Delivers an event as if signing were turned off, or as if the description named another header than the provider
   * uses.
   */
  async #deliverUnsigned(event) {
    const { source } = event;
    if (this.stopped.has(source)) return;
    const [key, body] = [this.keys.current[source], JSON.stringify(event.body)];
    const described = source in this.world.stack.config.providers;
    const headers = described ? this.kit.signatureHeaders('acme-other', body, key) : {};
    const request = { ...this.#request(event, key), body, headers };
    const { answer, lines } = await this.#post(request);
    if (answer) this.checks.refusals.unsigned(described ? 'wrong header' : 'no signature', request, lines);
  }

  async forge() {
    const { chance, history } = this.world;
    const { sources } = this.world.stack;
    // Few sources have a retired key, so a forger who chose evenly would hardly ever try one.
    const rotated = sources.filter((each) => this.keys.refused(each));
    const source = chance.pick(rotated.length > 0 && chance.oneIn(2) ? rotated : sources);
    const [event, other] = [1, 2].map((n) => this.kit.story(-n, chance.random, [source])[0]);
    const [key, retired] = [this.keys.current[source], this.keys.refused(source)];
    const signed = this.#request(other, key);
    const forgeries = {
      'unknown key': () => this.#request(event, chance.hex(64)),
      'retired key': () => retired && this.#request(event, retired),
      'changed body': () => ({ ...signed, body: signed.body.replaceAll(other.order, event.order) }),
      'no signature': () => ({ ...signed, body: JSON.stringify(event.body), headers: {} }),
      'old timestamp': () => ['ebp', 'stripe'].includes(providerOf(source)) && this.#request(event, key, 400),
    };
    const kind = chance.pick(Object.keys(forgeries));
    const request = forgeries[kind]();
    if (!request) return;
    history.did(`forgery: ${kind}`);
    if ((await this.#post(request)).answer?.statusCode === 200)
      history.fail(`only the provider gets in: a forgery for ${source} (${kind}) is answered with 200`);
  }

  #request({ source, body: content }, key, ageSeconds = 0) {
    const provider = providerOf(source);
    const body = JSON.stringify(this.kit.signedBody(provider, content, key));
    return {
      body,
      headers: { 'content-type': 'application/json', ...this.kit.signatureHeaders(provider, body, key, ageSeconds) },
      pathParameters: { source },
      requestContext: { requestId: this.world.chance.hex(16), http: { method: 'POST', sourceIp: '192.0.2.1' } },
    };
  }

  async #post(request) {
    const result = await this.world.functions.verify.invoke(request);
    this.world.history.note(`request ${request.requestContext.requestId} gets ${result.answer?.statusCode ?? 500}`);
    return result;
  }
}
