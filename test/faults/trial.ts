import { isDeepStrictEqual } from 'node:util';
import { awsError } from '../support/answers';
import { eventually } from '../support/built';
import { CALLS } from './scenes';

/** The SDK does not try this again. */
const REFUSED = awsError(400, 'ResourceNotFoundException');
const PATIENCE_SECONDS = 20;

/** Such as `PutItem events`, or `SendMessage notify`. */
function nameOf({ operation, input: { TableName, RequestItems = {}, QueueUrl } }) {
  const target = TableName ?? QueueUrl?.split('/').at(-1) ?? Object.keys(RequestItems)[0] ?? '';
  return [operation, ...(/events|orders|held|dead|notify(?!dead)|event/.exec(target.toLowerCase()) ?? [])].join(' ');
}

/** One `scene` on an order of its own, in which the first `call` of the function `fn` meets the `fault`. */
export class Trial {
  /** What the order must come to. */
  status = 'paid';
  /** The ids of the events that were acknowledged. */
  ids = new Set();
  /** How many events of the order the log must have. */
  events = 0;
  #struck = false;
  #over = false;
  #blocked;

  constructor(parts) {
    Object.assign(this, parts, { order: `${parts.fn}-${parts.number}` });
    [this.source] = this.stack.deployment.sources.keys();
  }

  async run() {
    const { stack, source, order: orderId, heard } = this;
    stack.intercept = (call) => this.#intercept(call);
    await this.scene(this);
    await this.faultOver();
    // After any other fault, the function's own retries must be enough.
    if (this.#leavesDoubt) await stack.fn('sweep').invoke({ everything: true });

    // This costs no call, so the looks that follow mostly succeed at once.
    await this.until(() => heard.orders.get(orderId)?.status === this.status);
    const isDone = ({ id, status }) => (status === 'logged' ? heard.events.has(id) : status !== 'pending');
    await this.until(async () => (await Promise.all([...this.ids].map((id) => stack.event(id)))).every(isDone));
    await this.until(async () => {
      const order = await stack.order(source, orderId);
      return order && isDeepStrictEqual(heard.orders.get(orderId), JSON.parse(JSON.stringify(order)));
    });
    const totals = { EUR: { captured: '100.00' } };
    expect(heard.orders.get(orderId)).toMatchObject({ status: this.status, totals, anomalies: [] });
  }

  /** Whether the call takes effect and its function never learns of that. */
  get #leavesDoubt() {
    return ['a lost reply', 'death'].includes(this.name);
  }

  until(look) {
    return eventually(look, PATIENCE_SECONDS);
  }

  faultOver() {
    return this.until(() => this.#over);
  }

  /** The next such call fails for good. */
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
    if (this.#struck || call.fn !== this.fn || name !== this.call) return undefined;
    this.#struck = true;
    const answer = this.fault(call, this);
    const end = () => {
      this.#over = true;
    };
    if (this.#leavesDoubt) void answer.then(end);
    else end();
    return answer;
  }
}
