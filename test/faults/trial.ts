import { isDeepStrictEqual } from 'node:util';
import { awsError } from '../support/answers';
import { eventually } from '../support/built';
import { CALLS } from './scenes';

/** The SDK does not retry a call that gets this error. */
const REFUSED = awsError(400, 'ResourceNotFoundException');
const TIMEOUT_SECONDS = 20;

/** Returns a call's name in `CALLS`, such as `PutItem events` or `SendMessage notify`. */
function nameOf({ operation, input: { TableName, RequestItems = {}, QueueUrl } }) {
  const target = TableName ?? QueueUrl?.split('/').at(-1) ?? Object.keys(RequestItems)[0] ?? '';
  return [operation, ...(/events|orders|held|dead|notify(?!dead)|event/.exec(target.toLowerCase()) ?? [])].join(' ');
}

/** A trial runs one `scene` on an order of its own. The first `call` of the function `fn` meets the `fault`. */
export class Trial {
  /** The status that the order must have in the end. */
  status = 'paid';
  /** The ids of the events that were acknowledged. */
  ids = new Set();
  /** The number of the order's events that the log must have. */
  events = 0;
  #injected = false;
  #over = false;
  #blocked;

  constructor(parts) {
    Object.assign(this, parts, { order: `${parts.fn}-${parts.number}` });
    [this.source] = this.stack.deployment.sources.keys();
  }

  async run() {
    const { stack, source, order: orderId, received } = this;
    stack.intercept = (call) => this.#intercept(call);
    await this.scene(this);
    await this.faultOver();
    // Only a lost reply or a death may need a sweep. After any other fault, the function's own retries must be enough.
    if (this.#hidesSuccess) await stack.fn('sweep').invoke({ everything: true });

    // This first wait makes no AWS call, and after it the checks that do make calls mostly succeed at once.
    await this.until(() => received.orders.get(orderId)?.status === this.status);
    const isDone = ({ id, status }) => (status === 'logged' ? received.events.has(id) : status !== 'pending');
    await this.until(async () => (await Promise.all([...this.ids].map((id) => stack.event(id)))).every(isDone));
    await this.until(async () => {
      const order = await stack.order(source, orderId);
      return order && isDeepStrictEqual(received.orders.get(orderId), JSON.parse(JSON.stringify(order)));
    });
    const totals = { EUR: { captured: '100.00' } };
    expect(received.orders.get(orderId)).toMatchObject({ status: this.status, totals, anomalies: [] });
  }

  /** Returns true if the call takes effect but its function never learns of that. */
  get #hidesSuccess() {
    return ['a lost reply', 'death'].includes(this.name);
  }

  until(check) {
    return eventually(check, TIMEOUT_SECONDS);
  }

  faultOver() {
    return this.until(() => this.#over);
  }

  /** Makes the next such call fail with an error that is not retried. */
  block(fn, call) {
    this.#blocked = `${fn} ${call}`;
  }

  blockOver() {
    return this.until(() => !this.#blocked);
  }

  #intercept(call) {
    const name = nameOf(call);
    if (!CALLS[call.fn][name]) this.stack.violations.push(`the fault test does not know the call ${call.fn} ${name}`);
    if (`${call.fn} ${name}` === this.#blocked) {
      this.#blocked = undefined;
      return REFUSED;
    }
    if (this.#injected || call.fn !== this.fn || name !== this.call) return undefined;
    this.#injected = true;
    const answer = this.fault(call, this);
    const end = () => {
      this.#over = true;
    };
    if (this.#hidesSuccess) void answer.then(end);
    else end();
    return answer;
  }
}
