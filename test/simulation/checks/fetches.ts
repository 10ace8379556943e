import { expectedOrders } from '../../faults/model';
import { MINUTE } from '../clock';
import { isEvent } from './log';

const LEFT_TO_WEBHOOKS = 10 * MINUTE;
/** The stories have one type that payhook does not read. */
const isRead = ({ body }) => body.type !== 'payment_intent.created';

/** What never came is fetched, is no real delivery, and sets off the alarm if the schedule finds money in it. */
export class FetchCheck {
  /** The events in the providers' lists, by their text there. */
  #listed = new Map();
  /** Each is a source, and when a webhook of it was received. */
  #receipts = new Set();
  /** By instance, and then by event: the `lines` that must have the alarm, and what its order had by then. */
  #owed = new WeakMap();
  /** By source: where the run ends that is under way. A later invocation goes on with it, and leaves newer events to the next. */
  #runsUntil = new Map();

  constructor(world, { log, orders }) {
    Object.assign(this, { world, log, orders });
    world.table('events').watchers.push((item, old, writer) => {
      if (isEvent(item) && !old) this.#added(item, writer);
      else if (item?.id.S.startsWith('catchUp#')) this.#runsUntil.set(item.id.S.split('#')[1], item.run?.M.until.S);
      else if (item?.realAt && !this.#receipts.has(`${item.id.S} ${item.realAt.S}`))
        world.history.fail(`a fetched event is no real delivery: no webhook came to ${item.id.S} at ${item.realAt.S}`);
    });
  }

  listed({ text, event }) {
    this.#listed.set(text, event);
    this.log.sent(text, event);
  }

  /** An instance is given this page. */
  served(instance, source, page) {
    if (instance.role !== 'catchup') return;
    if (!this.#owed.has(instance)) this.#owed.set(instance, new Map());
    const owed = this.#owed.get(instance);
    const until = Date.parse(this.#runsUntil.get(source)) || instance.invokedAt - LEFT_TO_WEBHOOKS;
    const missed = page.filter(({ event, time }) => !event.id && time <= until).map(({ event }) => event);
    for (const event of missed) {
      const book = this.#bookOf(event);
      const known = this.orders.eventsIn(book);
      const moneyOf = (events) => expectedOrders(events, book.amendments).get(event.order)?.words.slice(0, 7).join();
      const changes = moneyOf(known) !== moneyOf([...known, ...missed.filter(({ order }) => order === event.order)]);
      // The function can only set it against the events that have been applied.
      const due = changes && book.open.size === 0;
      owed.set(event, due && { lines: instance.lines, events: book.events.length, amendments: book.amendments });
    }
  }

  #bookOf({ order }) {
    return this.orders.books.get(order) ?? { orderId: order, events: [], amendments: [], open: new Set() };
  }

  #added({ id, source, body, receivedAt, real, fetched }, writer) {
    const { history } = this.world;
    const event = this.#listed.get(body.S);
    if (writer.role === 'verify') this.#receipts.add(`source#${source.S} ${receivedAt.S}`);
    if (Boolean(event) !== Boolean(fetched)) history.fail(`${id.S} has the wrong origin`);
    if (!event) return;
    if (real) history.fail(`a fetched event is no real delivery: ${id.S} is marked as one`);
    if (!isRead(event)) history.fail(`${id.S} is fetched, and payhook does not read its type`);
    Object.assign(event, { accepted: true, fetchedBy: writer });
    history.did(`fetched by ${writer.role}: ${source.S}`);
    this.#expectAlarm(event, writer);
  }

  #expectAlarm(event, writer) {
    const { history } = this.world;
    const owed = this.#owed.get(writer)?.get(event);
    if (!owed) return;
    const { events, amendments } = this.#bookOf(event);
    // What others have told of the order since the page came may have left nothing to change.
    const overtaken = events.slice(owed.events).some((id) => this.log.byId.get(id).fetchedBy !== writer);
    if (overtaken || amendments.length > owed.amendments.length) return;
    history.did('alarm: missed event');
    if (!owed.lines.some((line) => line.includes('"MissedEvents":1') && JSON.parse(line).source === event.source))
      history.fail(
        `a missed event is not missed in silence: ${event.id} changes ${event.order}, and sets off no alarm`,
      );
  }

  leftOver() {
    const lost = [...this.#listed.values()].find((event) => isRead(event) && !event.id);
    return lost && `what never came is fetched: an event of ${lost.order} at ${lost.source} is not in the log`;
  }
}
