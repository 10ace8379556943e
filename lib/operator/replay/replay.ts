import { getMany } from '../../../lambda/aws/client/index-reads';
import { send } from '../../../lambda/aws/client/queue';
import type { StoredEvent } from '../../../lambda/aws/log/event-log';
import { messageAbout, readEventMessage } from '../../../lambda/aws/log/event-message';
import { getFacts, getOrderItem } from '../../../lambda/aws/orders/order-store';
import { classifyUpdate, type StoredOrder } from '../../../lambda/domain/added-fields';
import { type EventSummary, isProcessed } from '../../../lambda/domain/event';
import type { Fact } from '../../../lambda/domain/fact';
import { foldOrder } from '../../../lambda/domain/fold/fold-order';
import { keyText, type OrderKey } from '../../../lambda/domain/order';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { UserError } from '../../user-error';
import { reopen } from '../events/event-changes';
import { getIndexedEvents } from '../events/event-queries';
import { readAgain, storedEvent, summaryOf, untilProcessed } from '../events/events';
import { sift } from '../stack/dead-letters';
import type { Deployment } from '../stack/deployment';
import {
  allFacts,
  type Before,
  type HalfCorrection,
  halfCorrected,
  movesIn,
  obstacleTo,
  type Part,
} from './replay-guard';

const AT_ONCE = 20;

export interface Replayed extends Pick<EventSummary, 'id' | 'source' | 'type' | 'status' | 'reason'> {
  readonly previousStatus: EventSummary['status'];
  /** Those of its orders whose state the replay as a whole changes. */
  readonly changedOrderIds: readonly string[];
  /** Why it was left as it is. */
  readonly stopped: string | null;
}

/** An order that the replay touches. */
interface Touched extends OrderKey, Before {
  readonly before: StoredOrder;
  /** What each replayed event now says of it, by event id. */
  readonly facts: Map<string, readonly Fact[]>;
  erased: readonly string[];
  changed?: boolean;
}

type Verdict = Pick<EventSummary, 'type' | 'status' | 'reason'>;

/** An event as it is stored, and as it reads today. */
interface Reading extends Pick<StoredEvent, 'id' | 'source' | 'generation'> {
  readonly was: Verdict;
  readonly now: Verdict;
  readonly parts: readonly (Part & { readonly order: Touched })[];
}

interface Step {
  result: Omit<Replayed, 'changedOrderIds'>;
  readonly generation: number | undefined;
  readonly orders: readonly Touched[];
  /** The orders that a fact of it leaves or joins. */
  readonly moves: readonly string[];
  readonly doubts: readonly (OrderKey & HalfCorrection)[];
}

export interface ReplayOptions {
  readonly dryRun: boolean;
  /** Also replays what would move money away from an erased event or an amendment. */
  readonly force?: boolean;
  /** How long to wait for each event. The consumer goes on trying one for longer. */
  readonly waitSeconds: number;
  onProgress(stage: string, done: number, total: number): void;
  /** Hears of each order in which money is corrected while an erased event or an amendment keeps its own. */
  onHalfCorrected?(order: OrderKey & HalfCorrection): void;
}

/**
 * Has the deployed consumer read the stored bodies again, so that it stays the only writer of orders and the
 * sweeper finishes a replay that is cut short. A dry run predicts the result with this version's code.
 * An erased event is not in the result. Its orders are only folded again, and nothing waits for that.
 */
export async function replay(
  deployment: Deployment,
  ids: readonly string[],
  { dryRun, force = false, waitSeconds, onProgress, onHalfCorrected }: ReplayOptions,
): Promise<Replayed[]> {
  function stage<T, R>(name: string, items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
    let done = 0;
    return mapLimited(items, AT_ONCE, (item) => work(item).finally(() => onProgress(name, ++done, items.length)));
  }

  const touched = new Map<string, Promise<Touched>>();
  function touch(order: OrderKey): Promise<Touched> {
    const key = keyText(order);
    const reading = touched.get(key) ?? readOrder(deployment, order);
    touched.set(key, reading);
    return reading;
  }
  const erased = new Set<string>();
  const readings = await stage('Reading events', ids, async (id) => {
    const stored = await storedEvent(deployment, id);
    if (!stored.erasedAt) return [await readAnew(deployment, stored, touch)];
    erased.add(id);
    if (!dryRun && stored.status !== 'logged') await send(deployment.queue, messageAbout(stored));
    return [];
  });
  // An event may have been erased since its order was read.
  for (const order of await Promise.all(touched.values()))
    order.erased = [...order.events.keys()].filter((id) => erased.has(id) || order.erased.includes(id));
  const steps = readings.flat().map((reading) => plan(reading, force));
  for (const order of steps.flatMap(({ doubts }) => doubts)) onHalfCorrected?.(order);
  const toRun = dryRun ? [] : steps.filter(({ result }) => !result.stopped);
  let stuckInARow = 0;
  await stage('Replaying', toRun, async (step) => {
    await run(deployment, step, waitSeconds);
    stuckInARow = step.result.status === 'pending' ? stuckInARow + 1 : 0;
    if (stuckInARow < AT_ONCE) return;
    throw new UserError(
      `${AT_ONCE} events in a row are still pending after ${waitSeconds} s, so the replay stops here. They stay queued. Run \`payhook doctor\`.`,
    );
  });
  await stage('Comparing orders', await Promise.all(touched.values()), async (order) => {
    const after = dryRun ? foldOrder(factsAfterReplay(order)) : (await storedOrder(deployment, order)).state;
    order.changed = classifyUpdate(order.before, after, factsAfterReplay(order)) === 'change';
  });
  return steps.map(({ result: { stopped, ...result }, orders }) => ({
    ...result,
    changedOrderIds: orders.filter(({ changed }) => changed).map(({ orderId }) => orderId),
    stopped,
  }));
}

async function storedOrder({ orders }: Deployment, order: OrderKey): Promise<StoredOrder> {
  const { state = null, absentFields = [] } = (await getOrderItem(orders, order)) ?? {};
  return { state, absentFields };
}

async function readOrder(deployment: Deployment, order: OrderKey): Promise<Touched> {
  const [before, told] = await Promise.all([storedOrder(deployment, order), getFacts(deployment.orders, order)]);
  const keys = told.map(({ eventId }) => ({ id: eventId }));
  const logged = await getMany<EventSummary>(deployment.log, keys, ['id', 'erasedAt']);
  const erased = logged.filter(({ erasedAt }) => erasedAt).map(({ id }) => id);
  const events = new Map(told.map(({ eventId, facts }) => [eventId, facts]));
  return { ...order, before, events, erased, facts: new Map() };
}

async function readAnew(
  deployment: Deployment,
  stored: StoredEvent,
  touch: (order: OrderKey) => Promise<Touched>,
): Promise<Reading> {
  const { id, source, generation } = stored;
  const event = readAgain(deployment, stored);
  if (!event)
    throw new UserError(`Event ${id} is of ${source}, which is no longer a source. Add it again to replay it.`);

  const says = new Map<string, readonly Fact[]>(
    (await summaryOf(deployment, stored)).orderIds.map((orderId) => [orderId, []]),
  );
  for (const order of event.orders) says.set(order.orderId, order.facts);
  const parts = await mapLimited([...says], AT_ONCE, async ([orderId, now]) => {
    const order = await touch({ source, orderId });
    return { order, was: order.events.get(id) ?? [], now };
  });
  const was = { type: stored.type, status: stored.status, reason: stored.reason };
  return { id, source, generation, was, now: { type: event.type, status: event.outcome, reason: event.reason }, parts };
}

function plan({ id, source, generation, was, now, parts }: Reading, force: boolean): Step {
  const stopped = force ? null : obstacleTo(parts);
  if (!stopped) for (const part of parts) part.order.facts.set(id, part.now);
  const { type, status, reason } = stopped ? was : now;
  return {
    result: { id, source, type, previousStatus: was.status, status, reason, stopped },
    generation,
    orders: stopped ? [] : parts.map(({ order }) => order),
    moves: [...new Set(movesIn(parts).map(({ order }) => order.orderId))],
    doubts: stopped ? [] : halfCorrected(parts).map((doubt) => ({ source, ...doubt })),
  };
}

function factsAfterReplay({ events, facts: replayed }: Touched): Fact[] {
  return allFacts(new Map([...events, ...replayed]));
}

async function run(deployment: Deployment, step: Step, waitSeconds: number): Promise<void> {
  const { id } = step.result;
  // Where another replay has come first, that one does the work.
  const reopened = await reopen(deployment.log, {
    id,
    status: step.result.previousStatus,
    generation: step.generation,
  });
  if (!reopened && step.moves.length > 0) {
    const { erasedAt, generation } = await storedEvent(deployment, id);
    if (erasedAt && generation === step.generation) {
      const stopped = `it was erased during the replay, so check the totals of order ${step.moves.join(' and ')}`;
      step.result = { ...step.result, stopped };
    }
  }
  await send(deployment.queue, messageAbout(step.result));
  const event = await untilProcessed(deployment, id, waitSeconds);
  if (!event) throw new UserError(`Event ${id} has left the log.`);
  step.result = { ...step.result, type: event.type, status: event.status, reason: event.reason };
}

/** Deletes the dead letters whose events have since been processed, and returns how many that were. */
export function clearDeadLetters({ deadLetters, log }: Deployment): Promise<number> {
  return sift(deadLetters, async ({ body }) => {
    const [event] = await getIndexedEvents(log, idsIn(body));
    return event !== undefined && isProcessed(event.status);
  });
}

function idsIn(body: string): string[] {
  try {
    return [readEventMessage(body).id];
  } catch {
    return [];
  }
}
