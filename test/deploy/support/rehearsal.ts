import { once } from 'node:events';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { eventually, native } from '../../support/built';
import { ALL_KEYS, signatureHeaders, signedBody, toBytes } from '../../support/payloads';
import { Checkout } from './checkout';
import { ACCOUNT, REGION, startMiniStack } from './ministack';
import { startStore } from './store';

const { CloudFormationClient, DescribeStackResourcesCommand } = native('@aws-sdk/client-cloudformation');
const { Webhook } = native('standardwebhooks');

const functionOf = (deployedName) => /-Payhook([A-Z][a-z]+)/.exec(deployedName)[1].toLowerCase();

/** Gives a test file an empty account in `aws`, a `checkout` whose commands use that account, and a `store`. */
export function useRehearsal() {
  const rehearsal = new Rehearsal();
  beforeAll(() => rehearsal.start());
  afterAll(() => rehearsal.stop());
  return rehearsal;
}

class Rehearsal {
  #bootstrapped;
  #urls;

  async start() {
    this.aws = await startMiniStack();
    this.checkout = new Checkout(this.aws.env);
    this.store = await startStore(this.aws.certificate);
  }

  async stop() {
    this.checkout?.stop();
    this.store?.stop();
    await this.aws?.stop();
    const refused = this.aws?.journal().flatMap(({ refusedHost }) => refusedHost ?? []) ?? [];
    if (refused.length > 0) throw new Error(`A process tried to leave loopback, for ${refused.join(', ')}.`);
  }

  /** Runs `cdk deploy` with this `payhook.json`. The first call bootstraps the account. */
  deploy(config = {}) {
    this.checkout.configure(config);
    return this.#deploy();
  }

  deployAssembly(folder) {
    return this.#deploy('--app', folder);
  }

  async #deploy(...flags) {
    // With no app, there is nothing to synthesize first.
    this.#bootstrapped ??= this.checkout.cdk('bootstrap', `aws://${ACCOUNT}/${REGION}`, '--app', '');
    await this.#bootstrapped;
    this.#urls = undefined;
    return this.checkout.cdk('deploy', '--require-approval', 'never', ...flags);
  }

  /** Runs a `payhook` command with `--json`, and returns its parsed lines. The command must succeed. */
  async json(...args) {
    return (await this.checkout.payhook([...args, '--json'])).json();
  }

  setKey(source, key = ALL_KEYS[source]) {
    return this.checkout.payhook(['secret', 'set', source], { input: key });
  }

  /** Posts to the URL that `payhook urls` gives, signed as the source's provider would unless `headers` are given. */
  async deliver(source, body, { key = ALL_KEYS[source], headers, suffix = '' } = {}) {
    this.#urls ??= await this.json('urls');
    const { url, provider } = this.#urls.find((entry) => entry.source === source);
    const { host, hostname, port, pathname } = new URL(url);
    const posting = request(`https://127.0.0.1:${port}${pathname}${suffix}`, {
      method: 'POST',
      ca: this.aws.certificate.cert,
      servername: hostname,
      headers: {
        host,
        'content-type': 'application/json',
        ...(headers ?? signatureHeaders(provider, body, key, 0, url)),
      },
    });
    const [reply] = await once(posting.end(toBytes(signedBody(provider, body, key))), 'response');
    const { 'x-payhook-result': result, 'x-payhook-event-id': eventId } = reply.headers;
    return { status: reply.statusCode, result, eventId, body: await text(reply) };
  }

  /** Waits until the order has this status, and returns the output of `payhook order`. */
  async order(source, orderId, status) {
    let listed;
    await eventually(async () => {
      listed = (await this.json('orders', '--source', source, '--all')).find((order) => order.orderId === orderId);
      return listed?.status === status;
    }).catch((cause) => {
      throw new Error(`${orderId} of ${source} is ${listed?.status ?? 'missing'}, not ${status}.`, { cause });
    });
    return (await this.json('order', source, orderId))[0];
  }

  /** Returns this order's first notification that the store accepts, verified by a Standard Webhooks library. */
  async notification(orderId, key) {
    const { body, headers } = await eventually(() =>
      this.store.requests.find(({ status, body }) => status < 300 && JSON.parse(body).data.orderId === orderId),
    );
    return new Webhook(key ?? (await this.json('secret', 'show', 'notify'))[0].key).verify(body, headers);
  }

  /** Returns each cold start so far, as `{ name, node, credentials }`. The name is `verify`, `consume` and so on. */
  functionsStarted() {
    return this.aws
      .journal()
      .filter(({ functionName }) => functionName)
      .map(({ functionName, ...rest }) => ({ name: functionOf(functionName), ...rest }));
  }

  /** Returns the stack's resources as `{ type, logicalId, physicalId }`. */
  async resources() {
    const client = new CloudFormationClient(this.aws.clientConfig);
    const { StackResources } = await client.send(new DescribeStackResourcesCommand({ StackName: 'Payhook' }));
    return StackResources.map((resource) => ({
      type: resource.ResourceType,
      logicalId: resource.LogicalResourceId,
      physicalId: resource.PhysicalResourceId,
    }));
  }
}
