import { getMany } from '../../../lambda/aws/client/index-reads';
import { send } from '../../../lambda/aws/client/queue';
import type { StoredEvent } from '../../../lambda/aws/log/event-log';
import { messageWithId, readEventMessage } from '../../../lambda/aws/log/event-message';
import { getFacts, getOrderItem } from '../../../lambda/aws/orders/order-store';
import { classifyUpdate, type StoredOrder } from '../../../lambda/domain/added-fields';
import { type EventSummary, isProcessed } from '../../../lambda/domain/event';
import type { Fact } from '../../../lambda/domain/fact';
import { foldOrder } from '../../../lambda/domain/fold/fold-order';
import { keyText, type OrderContext, type OrderKey } from '../../../lambda/domain/order';
import { contextOf } from '../../../lambda/providers/source';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { UserError } from '../../user-error';
import { reopen } from '../events/event-changes';
import { getIndexedEvents } from '../events/event-queries';
import { parseAgain, storedEvent, summaryOf, untilProcessed } from '../events/events';
import { deleteHandledMessages } from '../stack/dead-letters';
import type { Deployment } from '../stack/deployment';
import {
  allFacts,
  type Contribution,
  type OrderBeforeReplay,
  type PartialCorrection,
  partialCorrectionsIn,
  reasonToSkip,
  riskyChangesIn,
} from './replay-guard';

const AT_ONCE = 20;

/** The result of the replay for one event. */
export interface Replayed extends Pick<EventSummary, 'id' | 'source' | 'type' | 'status' | 'reason'> {
  readonly previousStatus: EventSummary['status'];
  /** The event's orders whose state is changed by the replay as a whole, and not necessarily by this event. */
  readonly changedOrderIds: readonly string[];
  /** The reason why the event was skipped, or null if it was replayed. */
  readonly stopped: string | null;
}

export interface ReplayOptions {
  readonly dryRun: boolean;
  /** Whether to replay an event even if that moves money away from an erased event or an amendment. */
  readonly force?: boolean;
  /** The time to wait for each event. The consumer goes on trying an event after the wait has ended. */
  readonly waitSeconds: number;
  onProgress(stage: string, done: number, total: number): void;
  /** Receives each order in which money is corrected while an erased event or an amendment keeps the old figures. */
  onPartialCorrection?(correction: OrderKey & PartialCorrection): void;
}

type StoredOrderWithContext = StoredOrder & { readonly context: OrderContext | undefined };

/** An order that one of the replayed events names, by the old rules or by today's. */
interface AffectedOrder extends OrderKey, OrderBeforeReplay {
  readonly before: StoredOrderWithContext;
  /** The facts that each replayed event gives the order by today's rules, by event id. */
  readonly newFacts: Map<string, readonly Fact[]>;
  erased: readonly string[];
  changed?: boolean;
}

type ParseResult = Pick<EventSummary, 'type' | 'status' | 'reason'>;

/** An event as it is stored (`was`), and as today's rules parse it (`now`). */
interface ReparsedEvent extends Pick<StoredEvent, 'id' | 'source' | 'generation'> {
  readonly was: ParseResult;
  readonly now: ParseResult;
  readonly contributions: readonly (Contribution & { readonly order: AffectedOrder })[];
}

/** The plan for one event. */
interface EventPlan {
  /** The predicted result, until `replayEvent` replaces it with the actual one. */
  result: Omit<Replayed, 'changedOrderIds'>;
  readonly generation: number | undefined;
  /** The orders that the event's replay updates. A skipped event has none. */
  readonly orders: readonly AffectedOrder[];
  /** The orders that a fact of the event leaves or joins. */
  readonly orderIdsAtRisk: readonly string[];
  readonly partialCorrections: readonly (OrderKey & PartialCorrection)[];
}

/**
 * Parses stored events again with today's rules, and updates their orders. This function only queues the events, and
 * the deployed consumer does the work. So the consumer stays the only writer of orders, and the sweeper finishes a
 * replay that is cut short. A dry run predicts the result with this version's code.
 *
 * An erased event is not in the result. Its orders are only folded again, and the replay does not wait for that.
 */
export async function replay(
  deployment: Deployment,
  ids: readonly string[],
  { dryRun, force = false, waitSeconds, onProgress, onPartialCorrection }: ReplayOptions,
): Promise<Replayed[]> {
  /** Works through the items, several at once, and reports the progress under the stage's name. */
  function stage<T, R>(name: string, items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
    let done = 0;
    return mapLimited(items, AT_ONCE, (item) => work(item).finally(() => onProgress(name, ++done, items.length)));
  }

  const orderReads = new Map<string, Promise<AffectedOrder>>();
  function readOrderOnce(order: OrderKey): Promise<AffectedOrder> {
    const key = keyText(order);
    const read = orderReads.get(key) ?? readOrder(deployment, order);
    orderReads.set(key, read);
    return read;
  }

  // 1. Parse every event here, and read its orders, before any event is replayed.
  const erasedIds = new Set<string>();
  const reparsed = await stage('Reading events', ids, async (id) => {
    const stored = await storedEvent(deployment, id);
    if (!stored.erasedAt) return [await reparse(deployment, stored, readOrderOnce)];
    erasedIds.add(id);
    // An erased event keeps its facts, but the rules that fold them may have changed. A logged event has no money.
    if (!dryRun && stored.status !== 'logged') await send(deployment.queue, messageWithId(stored));
    return [];
  });
  const affectedOrders = await Promise.all(orderReads.values());
  // An event may have been erased since its order was read.
  for (const order of affectedOrders)
    order.erased = [...order.events.keys()].filter((id) => erasedIds.has(id) || order.erased.includes(id));

  // 2. Decide which events are safe to replay.
  const plans = reparsed.flat().map((event) => planEvent(event, force));
  for (const correction of plans.flatMap((plan) => plan.partialCorrections)) onPartialCorrection?.(correction);

  // 3. Have the consumer replay the safe events, and give up if it has stopped working.
  const toReplay = dryRun ? [] : plans.filter(({ result }) => !result.stopped);
  let pendingInARow = 0;
  await stage('Replaying', toReplay, async (plan) => {
    await replayEvent(deployment, plan, waitSeconds);
    pendingInARow = plan.result.status === 'pending' ? pendingInARow + 1 : 0;
    if (pendingInARow < AT_ONCE) return;
    throw new UserError(
      `${AT_ONCE} events in a row are still pending after ${waitSeconds} s, so the replay stops here. They stay queued. Run \`payhook doctor\`.`,
    );
  });

  // 4. Find the orders that have changed. A backfill of an added field does not count as a change.
  await stage('Comparing orders', affectedOrders, async (order) => {
    const facts = factsAfterReplay(order);
    const context = contextOf(deployment.sources.get(order.source), order.orderId, order.before.context);
    const after = dryRun ? foldOrder(facts, context) : (await storedOrder(deployment, order)).state;
    order.changed = classifyUpdate(order.before, after, facts) === 'change';
  });
  return plans.map(({ result: { stopped, ...result }, orders }) => ({
    ...result,
    changedOrderIds: orders.filter(({ changed }) => changed).map(({ orderId }) => orderId),
    stopped,
  }));
}

async function storedOrder({ orders }: Deployment, order: OrderKey): Promise<StoredOrderWithContext> {
  const { state = null, absentFields = [], context } = (await getOrderItem(orders, order)) ?? {};
  return { state, absentFields, context };
}

async function readOrder(deployment: Deployment, order: OrderKey): Promise<AffectedOrder> {
  const [before, storedFacts] = await Promise.all([storedOrder(deployment, order), getFacts(deployment.orders, order)]);
  const eventKeys = storedFacts.map(({ eventId }) => ({ id: eventId }));
  const eventsInLog = await getMany<EventSummary>(deployment.log, eventKeys, ['id', 'erasedAt']);
  const erased = eventsInLog.filter(({ erasedAt }) => erasedAt).map(({ id }) => id);
  const events = new Map(storedFacts.map(({ eventId, facts }) => [eventId, facts]));
  return { ...order, before, events, erased, newFacts: new Map() };
}

/** Parses a stored event with today's rules, and pairs its new facts with its stored facts, order by order. */
async function reparse(
  deployment: Deployment,
  stored: StoredEvent,
  readOrderOnce: (order: OrderKey) => Promise<AffectedOrder>,
): Promise<ReparsedEvent> {
  const { id, source, generation } = stored;
  const event = parseAgain(deployment, stored);
  if (!event)
    throw new UserError(`Event ${id} is of ${source}, which is no longer a source. Add it again to replay it.`);

  // An order that the event no longer names is affected too: it is left with no facts from this event.
  const { orderIds: oldOrderIds } = await summaryOf(deployment, stored);
  const newFactsByOrder = new Map<string, readonly Fact[]>(oldOrderIds.map((orderId) => [orderId, []]));
  for (const { orderId, facts } of event.orders) newFactsByOrder.set(orderId, facts);

  const contributions = await mapLimited([...newFactsByOrder], AT_ONCE, async ([orderId, newFacts]) => {
    const order = await readOrderOnce({ source, orderId });
    return { order, was: order.events.get(id) ?? [], now: newFacts };
  });
  const was = { type: stored.type, status: stored.status, reason: stored.reason };
  const now = { type: event.type, status: event.outcome, reason: event.reason };
  return { id, source, generation, was, now, contributions };
}

/** Decides whether to replay or to skip the event. Unless it is skipped, its new facts are recorded for `predict`. */
function planEvent({ id, source, generation, was, now, contributions }: ReparsedEvent, force: boolean): EventPlan {
  const stopped = force ? null : reasonToSkip(contributions);
  const { type, status, reason } = stopped ? was : now;
  const result = { id, source, type, previousStatus: was.status, status, reason, stopped };
  if (stopped) return { result, generation, orders: [], orderIdsAtRisk: [], partialCorrections: [] };

  for (const { order, now: facts } of contributions) order.newFacts.set(id, facts);
  return {
    result,
    generation,
    orders: contributions.map(({ order }) => order),
    orderIdsAtRisk: [...new Set(riskyChangesIn(contributions).map(({ order }) => order.orderId))],
    partialCorrections: partialCorrectionsIn(contributions).map((correction) => ({ source, ...correction })),
  };
}

function factsAfterReplay({ events, newFacts }: AffectedOrder): Fact[] {
  return allFacts(new Map([...events, ...newFacts]));
}

/** Makes the event pending again, queues it, waits for the consumer, and records the outcome in `plan.result`. */
async function replayEvent(deployment: Deployment, plan: EventPlan, waitSeconds: number): Promise<void> {
  const { id, previousStatus } = plan.result;
  const reopened = await reopen(deployment.log, { id, status: previousStatus, generation: plan.generation });
  // The event is not reopened if another replay or an erasure came first. Another replay does the same work. But an
  // erased event keeps its old facts while the order's other events get new ones, so money may count twice.
  if (!reopened && plan.orderIdsAtRisk.length > 0) {
    const { erasedAt, generation } = await storedEvent(deployment, id);
    const wasReplayedMeanwhile = generation !== plan.generation;
    if (erasedAt && !wasReplayedMeanwhile) {
      const stopped = `it was erased during the replay, so check the totals of order ${plan.orderIdsAtRisk.join(' and ')}`;
      plan.result = { ...plan.result, stopped };
    }
  }
  await send(deployment.queue, messageWithId(plan.result));
  const event = await untilProcessed(deployment, id, waitSeconds);
  if (!event) throw new UserError(`Event ${id} has left the log.`);
  plan.result = { ...plan.result, type: event.type, status: event.status, reason: event.reason };
}

/** Deletes the dead letters whose events have since been processed, and returns how many it deleted. */
export function clearDeadLetters({ deadLetters, log }: Deployment): Promise<number> {
  return deleteHandledMessages(deadLetters, async ({ body }) => {
    const id = eventIdIn(body);
    if (id === undefined) return false;
    const [event] = await getIndexedEvents(log, [id]);
    return event !== undefined && isProcessed(event.status);
  });
}

/** Returns undefined if the queue message is unreadable. */
function eventIdIn(body: string): string | undefined {
  try {
    return readEventMessage(body).id;
  } catch {
    return undefined;
  }
}
