import { DAY } from '../clock';
import { isEvent, isOpen } from './log';

const isStillNeeded = (item) => isOpen(item) || item.outbox || (item.status.S === 'quarantined' && !item.dismissal);

/**
 * Checks that a body is erased when it is due and no sooner, never comes back, and reaches the store first if its
 * notification is pending.
 */
export class BodyCheck {
  #erasedByHand = new Set();

  constructor(world) {
    this.world = world;
    this.days = world.stack.config.bodyRetentionDays;
    world.table('events').watchers.push((item, old, writer) => isEvent(item) && this.#written(item, old, writer));
  }

  #written(item, old, { role }) {
    const { history, clock } = this.world;
    const id = item.id.S;
    if (item.body && old?.erasedAt) history.fail(`the erased body of ${id} is back`);
    if (!item.body && isOpen(item)) history.fail(`200 means kept: ${id} is ${item.status.S} and has no body`);
    if (item.body || !old?.body) return;
    if (role === 'operator') return this.#erasedByHand.add(id);
    history.did('body expired');
    if (!this.days || isStillNeeded(old) || Date.parse(item.receivedAt.S) > clock.now - this.days * DAY)
      history.fail(`the body of ${id} expires too soon`);
  }

  /** Checks that the body is gone, after the `erase` command has reported it as erased. */
  erased(id) {
    if (this.world.table('events').rows.get({ id: { S: id } }, true).body)
      this.world.history.fail(`${id} is said to be erased, and has its body`);
  }

  #events() {
    return this.world.table('events').rows.all().filter(isEvent);
  }

  leftOver() {
    const kept = this.days && this.#events().find((item) => item.body && !isStillNeeded(item));
    return kept && `the body of ${kept.id.S} never expires`;
  }

  finish() {
    const { history, store } = this.world;
    if (!store) return;
    for (const { id, status } of this.#events())
      if ((status.S === 'logged') !== store.events.has(id.S) && !this.#erasedByHand.has(id.S))
        history.fail(`${id.S} is ${status.S}, and the store has ${store.events.has(id.S) ? '' : 'not '}received it`);
  }
}
