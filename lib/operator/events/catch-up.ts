import { setTimeout as sleep } from 'node:timers/promises';
import { getCatchUpState, recordCatchUp } from '../../../lambda/aws/log/catch-up-state';
import type { EventSummary, NormalizedEvent } from '../../../lambda/domain/event';
import { clip } from '../../../lambda/parsing/text';
import { eventListOf } from '../../../lambda/providers/event-lists';
import { apiOf, type ListedSource, missedEvents, storeMissed } from '../../../lambda/shared/catching-up/missed-events';
import { UserError } from '../../user-error';
import { type Deployment, requireFormat3, sourceNamed } from '../stack/deployment';
import { getIndexedEvents } from './event-queries';

const WAIT_MS = 60_000;
const POLL_MS = 200;
const DAY_MS = 86_400_000;

/** Returns the source with its provider's list of past events. Throws if the provider has no such list. */
export function listedSource(deployment: Deployment, name: string): ListedSource {
  const source = sourceNamed(deployment, name);
  const list = eventListOf(source.providerName);
  if (list) return { ...source, list };
  throw new UserError(
    `payhook can fetch past events only from Stripe and Paddle. For ${source.provider.title}, export a report and run \`payhook reconcile FILE --source ${name}\`.`,
  );
}

/** Returns whether a run goes back over a day, and further than the command's last complete run did. */
export async function isFirstLongRun({ log }: Deployment, source: string, since = ''): Promise<boolean> {
  const { byHand: lastRun } = await getCatchUpState(log, source);
  const goesBackOverADay = since < new Date(Date.now() - DAY_MS).toISOString();
  const goesBackFurther = !lastRun || since < lastRun.since;
  return goesBackOverADay && goesBackFurther;
}

/**
 * Fetches and stores the events that the log lacks. It yields them a page at a time, once the consumer has processed
 * the page or the wait for it has ended.
 */
export async function* catchUp(
  deployment: Deployment,
  source: ListedSource,
  { since, dryRun }: { readonly since?: string; readonly dryRun?: boolean },
): AsyncGenerator<EventSummary[]> {
  const { log, secrets } = deployment;
  const api = await apiOf(source, secrets, Number.POSITIVE_INFINITY);
  if (!dryRun) await requireFormat3(deployment);
  const until = new Date().toISOString();
  const oldestKept = new Date(Date.now() - source.list.keepsDays * DAY_MS).toISOString();
  const tooLarge: string[] = [];
  let waitMs = WAIT_MS;
  for await (const page of missedEvents(source, api, log, { since, until })) {
    tooLarge.push(...page.tooLarge);
    const events = dryRun ? page.entries.map(({ event }) => event) : await storeMissed(page, deployment);
    const receivedAt = page.entries[0]?.receipt.receivedAt ?? until;
    const summaries = events.map((event) => summaryOf(event, receivedAt));
    const processed = dryRun ? summaries : await whenProcessed(deployment, summaries, waitMs);
    // The events are safe in the log. So if the consumer is behind, the later pages do not wait for it.
    if (processed.some(({ status }) => status === 'pending')) waitMs = 0;
    yield processed;
  }
  if (tooLarge.length > 0)
    throw new UserError(
      `These events are too large to store, and all others are dealt with: ${clip(tooLarge.join(', '), 600)}. Check their orders with \`payhook reconcile FILE\`.`,
    );
  if (dryRun) return;
  // An empty `since` records that the run went as far back as the provider keeps events.
  const coveredSince = since !== undefined && since > oldestKept ? since : '';
  await recordManualRun(deployment, source.name, coveredSince, until);
}

/** Records the period that is caught up. If this run began within the last run's period, the two periods are joined. */
async function recordManualRun({ log }: Deployment, source: string, since: string, until: string): Promise<void> {
  const { byHand: lastRun } = await getCatchUpState(log, source);
  const continuesLastRun = lastRun && lastRun.since < since && since <= lastRun.until;
  await recordCatchUp(log, source, { byHand: { since: continuesLastRun ? lastRun.since : since, until } });
}

function summaryOf(
  { id, source, type, outcome: status, occurredAt, orders, reason }: NormalizedEvent,
  receivedAt: string,
): EventSummary {
  const orderIds = orders.map(({ orderId }) => orderId);
  return { id, source, type, status, receivedAt, occurredAt, orderIds, reason, origin: 'fetched' };
}

/** Returns the events with their stored statuses, once none is pending or the time is up. */
async function whenProcessed(
  { log }: Deployment,
  events: readonly EventSummary[],
  waitMs: number,
): Promise<EventSummary[]> {
  const byId = new Map(events.map((event) => [event.id, event]));
  const deadline = Date.now() + waitMs;
  let awaitedIds = [...byId.keys()];
  while (awaitedIds.length > 0) {
    const stored = await getIndexedEvents(log, awaitedIds);
    for (const { id, status, reason } of stored) byId.set(id, { ...(byId.get(id) as EventSummary), status, reason });
    const pendingIds = stored.filter(({ status }) => status === 'pending').map(({ id }) => id);
    awaitedIds = Date.now() < deadline ? pendingIds : [];
    await sleep(awaitedIds.length > 0 ? POLL_MS : 0);
  }
  return [...byId.values()];
}
