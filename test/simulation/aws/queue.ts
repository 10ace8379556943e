import { MINUTE, SECOND } from '../clock';
import { awsError } from './errors';

/** A standard SQS queue. */
export class Queue {
  visible = [];
  /** The messages in flight, by their latest receipt handle. */
  hidden = new Map();
  delayed = 0;
  onVisible = () => {};

  constructor(world, { VisibilityTimeout = 30, RedrivePolicy }, queues) {
    Object.assign(this, { world, seconds: VisibilityTimeout, redrive: RedrivePolicy, queues });
  }

  get depth() {
    return this.visible.length + this.hidden.size + this.delayed;
  }

  send({ MessageBody: Body, MessageAttributes }) {
    const { chance } = this.world;
    const message = { MessageId: chance.hex(12), Body, MessageAttributes, receives: 0 };
    if (chance.strikes('repeated message')) this.#delay({ ...message });
    if (chance.strikes('delayed message')) this.#delay(message);
    else this.#show(message);
    return { MessageId: message.MessageId };
  }

  receive(most, seconds = this.seconds) {
    const { chance } = this.world;
    const received = [];
    while (received.length < most && this.visible.length > 0) {
      const others = this.visible.length - 1;
      const at = others > 0 && chance.strikes('reordered message') ? 1 + chance.below(others) : 0;
      const [message] = this.visible.splice(at, 1);
      if (message.receives >= this.redrive?.maxReceiveCount) {
        this.queues.get(this.redrive.deadLetterTargetArn).#show(message);
        continue;
      }
      const { MessageId, Body, MessageAttributes } = message;
      const ReceiptHandle = chance.hex(12);
      this.hidden.set(ReceiptHandle, { message });
      this.hide(ReceiptHandle, seconds);
      const Attributes = { ApproximateReceiveCount: String(++message.receives) };
      received.push({ MessageId, ReceiptHandle, Body, MessageAttributes, Attributes });
    }
    return received;
  }

  hide(handle, seconds) {
    const entry = this.hidden.get(handle);
    if (!entry) throw awsError('MessageNotInflight');
    if (entry.timer) entry.timer.run = undefined;
    entry.timer = this.world.clock.after(seconds * SECOND, () => {
      this.hidden.delete(handle);
      this.#show(entry.message);
    });
  }

  /** Deletes a message. With an outdated handle, the call succeeds and deletes nothing. */
  delete(handle) {
    const entry = this.hidden.get(handle);
    if (entry) entry.timer.run = undefined;
    this.hidden.delete(handle);
  }

  #delay(message) {
    this.delayed++;
    this.world.clock.after(this.world.chance.span(20 * MINUTE), () => {
      this.delayed--;
      this.#show(message);
    });
  }

  #show(message) {
    this.visible.push(message);
    this.onVisible();
  }
}
