import { expectedOrders } from '../../faults/model';
import { MINUTE } from '../clock';
import { isEvent } from './log';

const LEFT_TO_WEBHOOKS = 10 * MINUTE;
/** The stories have one type that payhook does not read. */
const isRead = ({ body }) => body.type !== 'payment_intent.created';

/**
 * Checks that an event whose webhook never came is fetched, and does not count as a real delivery. If the schedule
 * fetches an event that changes an order's status or totals, that must set off the alarm.
 */
export class FetchCheck {
  /** The events in the providers' lists, by their text there. */
  #listed = new Map();
  /** One entry for each stored webhook of the right mode, made of its source and its time of receipt. */
  #receipts = new Set();
  /**
   * The alarms that are due, by instance and then by event. Each has the log `lines` that must contain the alarm, and
   * the events and amendments that the order had when the page was served.
   */
  #expectedAlarms = new WeakMap();
  /**
   * The time up to which each source's unfinished run fetches. A later invocation continues that run, and leaves newer
   * events to the next run.
   */
  #runsUntil = new Map();

  constructor(world, { log, orders }) {
    Object.assign(this, { world, log, orders });
    world.table('events').watchers.push((item, old, writer) => {
      if (isEvent(item) && !old) this.#added(item, writer);
      else if (item?.id.S.startsWith('catchUp#')) this.#runsUntil.set(item.id.S.split('#')[1], item.run?.M.until.S);
      else if (item?.realAt && !this.#receipts.has(`${item.id.S} ${item.realAt.S}`))
        world.history.fail(
          `only a webhook is a real delivery: none of the right mode came to ${item.id.S} at ${item.realAt.S}`,
        );
    });
  }

  listed({ text, event }) {
    this.#listed.set(text, event);
    this.log.sent(text, event);
  }

  /** Records which events of a page must set off the alarm, when an instance is given that page. */
  served(instance, source, page) {
    if (instance.role !== 'catchup') return;
    if (!this.#expectedAlarms.has(instance)) this.#expectedAlarms.set(instance, new Map());
    const expectedAlarms = this.#expectedAlarms.get(instance);
    const until = Date.parse(this.#runsUntil.get(source)) || instance.invokedAt - LEFT_TO_WEBHOOKS;
    const missed = page.filter(({ event, time }) => !event.id && time <= until).map(({ event }) => event);
    for (const event of missed) {
      const record = this.#recordOf(event);
      const known = this.orders.eventsIn(record);
      const statusAndTotalsOf = (events) =>
        expectedOrders(events, record.amendments).get(event.order)?.words.slice(0, 7).join();
      const changes =
        statusAndTotalsOf(known) !==
        statusAndTotalsOf([...known, ...missed.filter(({ order }) => order === event.order)]);
      // The function can compare a fetched event only with the events that have been applied.
      const alarmIsDue = changes && record.open.size === 0;
      expectedAlarms.set(
        event,
        alarmIsDue && { lines: instance.lines, events: record.events.length, amendments: record.amendments },
      );
    }
  }

  #recordOf({ order }) {
    return this.orders.records.get(order) ?? { orderId: order, events: [], amendments: [], open: new Set() };
  }

  #added({ id, source, body, receivedAt, real, fetched }, writer) {
    const { history } = this.world;
    const event = this.#listed.get(body.S);
    const isOfRightMode = !this.log.byId.get(id.S)?.wrongMode;
    if (writer.role === 'verify' && isOfRightMode) this.#receipts.add(`source#${source.S} ${receivedAt.S}`);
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
    const expected = this.#expectedAlarms.get(writer)?.get(event);
    if (!expected) return;
    const { events, amendments } = this.#recordOf(event);
    // Events or amendments that others have added since the page came may have left nothing for this event to change.
    const overtaken = events.slice(expected.events).some((id) => this.log.byId.get(id).fetchedBy !== writer);
    if (overtaken || amendments.length > expected.amendments.length) return;
    history.did('alarm: missed event');
    if (!expected.lines.some((line) => line.includes('"MissedEvents":1') && JSON.parse(line).source === event.source))
      history.fail(
        `a missed event is not missed in silence: ${event.id} changes ${event.order}, and sets off no alarm`,
      );
  }

  leftOver() {
    const lost = [...this.#listed.values()].find((event) => isRead(event) && !event.id);
    return lost && `what never came is fetched: an event of ${lost.order} at ${lost.source} is not in the log`;
  }
}
