import { setTimeout as sleep } from 'node:timers/promises';
import { startProxy } from '../../bench/proxy';
import { awsError } from './answers';
import { itemViolations, messageViolations } from './aws-limits';
import { built, eventually, native, scratch } from './built';
import { runHere } from './cli';
import { Permissions } from './iam';
import { ALL_KEYS, SOURCES, signatureHeaders, signedBody, toBytes } from './payloads';

const { ALL, take } = built('lambda/aws/client/index-reads');

/**
 * The local stack with a proxy in front of each function. The proxy checks every call against IAM and AWS's size
 * limits.
 */
class TestStack {
  data = scratch();
  /** The lines that the functions have logged. */
  lines = [];
  calls = [];
  violations = [];
  crashes = [];
  /** Whether `lines` and `calls` are recorded. Long runs turn this off. */
  recording = true;
  /** A hook that may answer a call in the server's place. `call.fn` is verify, consume, sweep, notify or catchup. */
  intercept = (_call) => undefined;
  /** The visibility timeouts that the functions asked for, in seconds. The proxy shortens them to `retrySeconds`. */
  waits = [];
  retrySeconds = 0;
  /** The ids of the events for which the consumer has logged a line. */
  #consumed = new Set();
  /**
   * A promise for all the writes of held deliveries so far. `post` waits for it, because on a busy machine the reply to
   * a refusal can come before its write has finished.
   */
  #heldWrites;

  async start(config = {}, keys = ALL_KEYS) {
    this.config = config;
    this.proxies = [];
    this.permissions = undefined;
    const started = built('lib/local/local-stack').startLocalStack({
      // A listing costs one query for each shard, and two shards are enough to test that the results are merged.
      config: { sources: SOURCES, shards: 2, ...config },
      data: this.data,
      port: 0,
      onLog: (line) => this.#recordLine(JSON.parse(line)),
      onError: (error) => this.crashes.push(String(error)),
      interpose: async (id, endpoints, template) => {
        this.permissions ??= new Permissions(template);
        this.tables = new Map(template.resources('AWS::DynamoDB::Table').map((table) => [table.id, table.properties]));
        const proxy = await startProxy(endpoints, (call) => this.handle({ ...call, functionId: id }));
        this.proxies.push(proxy);
        return proxy.endpoints;
      },
    });
    this.local = await started;
    this.deployment = built('lib/operator/stack/deployment').localDeployment(this.local);
    for (const [name, source] of this.deployment.sources) {
      const key = keys[name] ?? keys[source.providerName];
      if (key) await this.putSecret(name, key);
    }
    return this;
  }

  #recordLine(line) {
    if (line.step === 'consume') this.#consumed.add(line.eventId);
    if (this.recording) this.lines.push(line);
  }

  async stop() {
    await this.local.stop();
    await Promise.all(this.proxies.map((proxy) => proxy.close()));
    expect(this.violations).toEqual([]);
  }

  async restart(config = this.config) {
    await this.stop();
    return this.start(config, {});
  }

  async handle(raw) {
    const fn = /verify|consume|sweep|notify|catchup/.exec(raw.functionId.toLowerCase())[0];
    const call = { ...raw, fn, forward: (input = raw.input) => this.checked(raw, input) };
    if (this.recording) this.calls.push(call);
    const lacking = this.permissions.lacks(call);
    if (!lacking) return (await this.intercept(call)) ?? call.forward();
    this.violations.push(`not granted: ${lacking}`);
    return awsError(400, 'AccessDeniedException');
  }

  async checked({ operation, forward }, input) {
    if (operation.startsWith('SendMessage')) this.violations.push(...messageViolations(input.Entries ?? [input]));
    if (operation === 'PutItem') this.violations.push(...itemViolations(input.Item, this.tables.get(input.TableName)));
    if (operation === 'ChangeMessageVisibility') {
      this.waits.push(input.VisibilityTimeout);
      return forward({ ...input, VisibilityTimeout: Math.min(input.VisibilityTimeout, this.retrySeconds) });
    }
    if (operation === 'PutItem' && /Held/.test(input.TableName)) {
      const writing = forward(input);
      this.#heldWrites = Promise.allSettled([this.#heldWrites, writing]).then(() => {});
      return writing;
    }
    if (operation !== 'UpdateItem') return forward(input);
    const answer = await forward({ ...input, ReturnValues: 'ALL_NEW' });
    if (answer.status !== 200) return answer;
    this.violations.push(...itemViolations(answer.body.Attributes, this.tables.get(input.TableName)));
    return { status: 200, body: {} };
  }

  /** Waits for the first log line that has these fields, starting at the index `from`. */
  logged(fields, from = 0) {
    return eventually(() =>
      this.lines.slice(from).find((line) => Object.entries(fields).every(([name, value]) => line[name] === value)),
    );
  }

  fn(name) {
    return [...this.local.functions].find(([id]) => id.toLowerCase().includes(name))[1];
  }

  /** Runs the scheduled sweep as if it were `minutes` from now. */
  sweep(minutes) {
    return this.fn('sweep').invoke({ time: new Date(Date.now() + minutes * 60_000).toISOString() });
  }

  /** Writes a source's secret directly, as the AWS console would. */
  putSecret(name, SecretString) {
    const { PutSecretValueCommand } = native('@aws-sdk/client-secrets-manager');
    return this.deployment.secrets.send(
      new PutSecretValueCommand({ SecretId: this.deployment.sources.get(name).secretId, SecretString }),
    );
  }

  async post(source, body, { signed = body, key, age, headers, login } = {}) {
    const { providerName: provider = 'ebp', url } = this.deployment.sources.get(source) ?? {};
    const response = await fetch(`${this.local.url}/webhooks/${source}`, {
      method: 'POST',
      body: toBytes(signedBody(provider, body, key)),
      headers: headers ?? {
        'content-type': 'application/json',
        ...signatureHeaders(provider, signed, key, age, url),
        ...(login && { authorization: `Basic ${Buffer.from(login).toString('base64')}` }),
      },
    });
    if (!response.ok) await this.#heldWrites;
    const [id, result] = [response.headers.get('x-payhook-event-id'), response.headers.get('x-payhook-result')];
    return { status: response.status, id, result, text: await response.text() };
  }

  /** Posts a body, and returns its event once that is processed. */
  async deliver(source, body, options) {
    const { status, id, result } = await this.post(source, body, options);
    expect(status).toBe(200);
    // Watching the log lines costs no call, and afterwards the first poll of `processed` usually succeeds.
    for (let ms = 0; result === 'accepted' && ms < 1000 && !this.#consumed.has(id); ms += 10) await sleep(10);
    return this.processed(id);
  }

  processed(id, seconds) {
    return eventually(async () => {
      const event = await this.event(id);
      return event.status !== 'pending' && event;
    }, seconds);
  }

  async event(id) {
    const { storedEvent, summaryOf } = built('lib/operator/events/events');
    return summaryOf(this.deployment, await storedEvent(this.deployment, id));
  }

  events(filter = {}) {
    return take(built('lib/operator/events/events').listEvents(this.deployment, filter, ALL));
  }

  order(source, orderId) {
    return built('lambda/aws/orders/order-store').getOrder(this.deployment.orders, { source, orderId });
  }

  async orders(filter = {}) {
    const listed = await take(
      built('lambda/aws/orders/order-queries').newestOrders(this.deployment.orders, filter, ALL),
    );
    return listed.map(({ order }) => order);
  }

  held() {
    return take(built('lib/operator/sources/held').listHeld(this.deployment, {}, ALL));
  }

  readmit(options = {}) {
    return take(built('lib/operator/sources/held').readmit(this.deployment, { dryRun: false, ...options }));
  }

  examine() {
    return built('lib/operator/doctor/doctor').examine(this.deployment);
  }

  /** Returns the number of messages in a queue, visible or not. */
  async depth({ client, url }, kinds = ['', 'NotVisible', 'Delayed']) {
    const { GetQueueAttributesCommand } = native('@aws-sdk/client-sqs');
    const AttributeNames = kinds.map((kind) => `ApproximateNumberOfMessages${kind}`);
    const { Attributes } = await client.send(new GetQueueAttributesCommand({ QueueUrl: url, AttributeNames }));
    return Object.values(Attributes).reduce((sum, count) => sum + Number(count), 0);
  }

  drained(queue = this.deployment.queue) {
    return eventually(async () => (await this.depth(queue)) === 0);
  }

  cli(args, options) {
    return runHere([...args, '--local', '--data', this.data], options);
  }
}

/** Starts one stack for a test file or a `describe`. */
export function useStack(config, keys) {
  const stack = new TestStack();
  beforeAll(() => stack.start(typeof config === 'function' ? config() : config, keys));
  afterEach(() => {
    stack.intercept = () => undefined;
  });
  afterAll(() => stack.stop());
  return stack;
}

/** Returns an `intercept` that gives `answer` to one function's calls of one operation. */
export const on = (fn, operation, answer) => (call) => {
  if (call.fn !== fn || !call.operation.startsWith(operation)) return undefined;
  return typeof answer === 'function' ? answer(call) : answer;
};
