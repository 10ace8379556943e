import { setTimeout as sleep } from 'node:timers/promises';
import { getCatchUpState, recordCatchUp } from '../../../lambda/aws/log/catch-up-state';
import type { EventSummary, NormalizedEvent } from '../../../lambda/domain/event';
import { clip } from '../../../lambda/parsing/text';
import { eventListOf } from '../../../lambda/providers/event-lists';
import { apiOf, type ListedSource, missedEvents, storeMissed } from '../../../lambda/shared/catching-up/missed-events';
import { UserError } from '../../user-error';
import { type Deployment, requireNewFacts, sourceNamed } from '../stack/deployment';
import { getIndexedEvents } from './event-queries';

const WAIT_MS = 60_000;
const DAY = 86_400_000;

export function listedSource(deployment: Deployment, name: string): ListedSource {
  const source = sourceNamed(deployment, name);
  const list = eventListOf(source.providerName);
  if (list) return { ...source, list };
  throw new UserError(
    `payhook can fetch past events only from Stripe and Paddle. For ${source.provider.title}, export a report and run \`payhook reconcile FILE --source ${name}\`.`,
  );
}

/** Whether it goes back over a day, and further than the command's last whole run did. */
export async function isFirstLongRun({ log }: Deployment, source: string, since = ''): Promise<boolean> {
  const { byHand } = await getCatchUpState(log, source);
  return since < new Date(Date.now() - DAY).toISOString() && (!byHand || since < byHand.since);
}

/** The events that were new, a page at a time, each once the consumer has dealt with it. */
export async function* catchUp(
  deployment: Deployment,
  source: ListedSource,
  { since, dryRun }: { readonly since?: string; readonly dryRun?: boolean },
): AsyncGenerator<EventSummary[]> {
  const { log, secrets } = deployment;
  const api = await apiOf(source, secrets, Number.POSITIVE_INFINITY);
  if (!dryRun) await requireNewFacts(deployment);
  const until = new Date().toISOString();
  const oldestKept = new Date(Date.now() - source.list.keepsDays * DAY).toISOString();
  const tooLarge: string[] = [];
  let patient = true;
  for await (const page of missedEvents(source, api, log, { since, until })) {
    tooLarge.push(...page.tooLarge);
    const events = dryRun ? page.entries.map(({ event }) => event) : await storeMissed(page, deployment);
    const summaries = events.map((event) => summaryOf(event, page.entries[0]?.receipt.receivedAt ?? until));
    const processed: EventSummary[] = dryRun
      ? summaries
      : await whenProcessed(deployment, summaries, patient ? WAIT_MS : 0);
    // They are safe in the log, so a consumer that is behind holds the rest up only once.
    patient &&= processed.every(({ status }) => status !== 'pending');
    yield processed;
  }
  if (tooLarge.length > 0)
    throw new UserError(
      `These events are too large to store, and all others are dealt with: ${clip(tooLarge.join(', '), 600)}. Check their orders with \`payhook reconcile FILE\`.`,
    );
  if (!dryRun)
    await recordCatchUp(log, source.name, {
      byHand: await joined(deployment, source.name, since !== undefined && since > oldestKept ? since : '', until),
    });
}

/** With the last run, where the two meet. */
async function joined(
  { log }: Deployment,
  source: string,
  since: string,
  until: string,
): Promise<{ since: string; until: string }> {
  const { byHand } = await getCatchUpState(log, source);
  return { since: byHand && since <= byHand.until && byHand.since < since ? byHand.since : since, until };
}

function summaryOf(
  { id, source, type, outcome: status, occurredAt, orders, reason }: NormalizedEvent,
  receivedAt: string,
): EventSummary {
  const orderIds = orders.map(({ orderId }) => orderId);
  return { id, source, type, status, receivedAt, occurredAt, orderIds, reason, origin: 'fetched' };
}

async function whenProcessed(
  { log }: Deployment,
  events: readonly EventSummary[],
  waitMs: number,
): Promise<EventSummary[]> {
  const now = new Map(events.map((event) => [event.id, event]));
  let open = [...now.keys()];
  for (const end = Date.now() + waitMs; open.length > 0; await sleep(open.length > 0 ? 200 : 0)) {
    const stored = await getIndexedEvents(log, open);
    for (const { id, status, reason } of stored) now.set(id, { ...(now.get(id) as EventSummary), status, reason });
    open = Date.now() < end ? stored.flatMap(({ id, status }) => (status === 'pending' ? id : [])) : [];
  }
  return [...now.values()];
}
