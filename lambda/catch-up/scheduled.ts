import { isDeepStrictEqual } from 'node:util';
import type { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { Table } from '../aws/client/table';
import {
  beginCatchingUp,
  type CatchUpState,
  getCatchUpState,
  LEFT_TO_WEBHOOKS_MS,
  recordCatchUp,
  TICK_MS,
  TOLERATED_FAILURES,
} from '../aws/log/catch-up-state';
import { getFacts } from '../aws/orders/order-store';
import { type Fact, factsOfEvents } from '../domain/fact';
import { foldOrder } from '../domain/fold/fold-order';
import { groupBy } from '../domain/ranking';
import { clip } from '../parsing/text';
import { describeError, type Metrics, report } from '../runtime/telemetry';
import type { Entry, Ports } from '../shared/append';
import { apiOf, type ListedSource, missedEvents, storeMissed } from '../shared/catching-up/missed-events';
import { ApiError } from '../shared/catching-up/request';

const MINUTE = 60_000;
/** Each run begins this long before the last one ended, since a provider's list can lag. */
const OVERLAP_MS = 60 * MINUTE;

export interface Schedule {
  readonly now: number;
  readonly everyMs: number;
  /** No further page is begun after this time. */
  readonly deadline: number;
}

type Report = (outcome: string, reason: string | null, metrics?: Metrics) => void;
type AllPorts = Ports & { readonly secrets: SecretsManagerClient };

const iso = (time: number): string => new Date(time).toISOString();

/** Does one tick's work for one source. A failed run is recorded, so this throws only if DynamoDB fails. */
export async function catchUpIfDue(source: ListedSource, schedule: Schedule, ports: AllPorts): Promise<void> {
  const startedAt = Date.now();
  const reportOutcome: Report = (outcome, reason, metrics) =>
    report({ step: 'catch-up', source: source.name, eventId: null, outcome, reason, startedAt }, metrics);
  const state = await getCatchUpState(ports.log, source.name);
  // The first tick comes within one tick of the deployment.
  if (state.from === undefined) return beginCatchingUp(ports.log, source.name, iso(schedule.now - TICK_MS));
  const { from, upTo = from, failures = 0 } = state;
  const behindMs = schedule.now - LEFT_TO_WEBHOOKS_MS - Date.parse(upTo);
  // The first run does not wait for a whole interval, so that it soon shows whether the API key works.
  const isFirstRun = upTo === from;
  const due = isFirstRun ? behindMs > 0 : behindMs > schedule.everyMs - TICK_MS / 2;
  if (!due && !state.run && failures === 0) return;
  try {
    await run(source, { ...state, from, upTo }, schedule, ports, reportOutcome);
  } catch (error) {
    const reason = describeError(error);
    reportOutcome('failed', reason, failures >= TOLERATED_FAILURES ? { CatchUpFailing: 1 } : {});
    // The provider may have dropped the event that the run was to continue from. The run must then start again.
    const isCursorLost = error instanceof ApiError && [400, 404].includes(error.status ?? 0);
    await recordCatchUp(ports.log, source.name, {
      failures: failures + 1,
      error: reason,
      ...(isCursorLost && { run: undefined }),
    });
  }
}

async function run(
  source: ListedSource,
  state: CatchUpState & { from: string; upTo: string },
  { now, deadline }: Schedule,
  ports: AllPorts,
  reportOutcome: Report,
): Promise<void> {
  const { name, list } = source;
  const { from, upTo } = state;
  const window = state.run ?? {
    since: iso(Math.max(Date.parse(from), Date.parse(upTo) - OVERLAP_MS)),
    until: iso(now - LEFT_TO_WEBHOOKS_MS),
  };
  async function recordLoss(what: string): Promise<void> {
    reportOutcome('lost', what, { CatchUpGap: 1 });
    await recordCatchUp(ports.log, name, { loss: { at: iso(now), what } });
  }

  const api = await apiOf(source, ports.secrets, deadline);
  let fetched = 0;
  let hasAlarmed = false;
  for await (const page of missedEvents(source, api, ports.log, window)) {
    // The alarm is raised before the events are stored. A crash in between would otherwise lose the alarm, because no
    // later run would find the events missing.
    if (!hasAlarmed && (await changesMoney(ports.orders, page.entries))) {
      reportOutcome('missed', 'an event that changes an order never came as a webhook', { MissedEvents: 1 });
      hasAlarmed = true;
    }
    const stored = await storeMissed(page, ports);
    fetched += stored.length;
    for (const { outcome, reason } of stored)
      if (outcome === 'quarantined') reportOutcome(outcome, reason, { Quarantined: 1 });
    if (page.tooLarge.length > 0) await recordLoss(`too large to store: ${clip(page.tooLarge.join(), 200)}`);

    const { since, until } = window;
    const { after } = page;
    const isLastPage = after === undefined;
    const oldestKept = iso(now - list.keepsDays * 24 * 60 * MINUTE);
    if (isLastPage && upTo < oldestKept)
      await recordLoss(`${list.title} no longer has the events from ${upTo} to ${oldestKept}`);
    const progress = isLastPage ? { upTo: until, run: undefined } : { upTo, run: { since, until, after } };
    const stopsHere = isLastPage || Date.now() > deadline;
    await recordCatchUp(ports.log, name, {
      ...progress,
      movedAt: iso(now),
      ...(stopsHere && { failures: undefined, error: undefined }),
    });
    if (stopsHere) return reportOutcome(isLastPage ? 'caught_up' : 'unfinished', `${fetched} fetched`);
  }
}

/**
 * Whether these events change the status or the totals of any order. Many events only repeat what another has reported.
 */
async function changesMoney(orders: Table, entries: readonly Entry[]): Promise<boolean> {
  const orderFacts = entries.flatMap(({ event }) =>
    event.orders.map((order) => ({ ...order, source: event.source, eventId: event.id })),
  );
  const moneyOf = (facts: readonly Fact[]): unknown => {
    const { status, totals } = foldOrder(facts) ?? {};
    return { status, totals };
  };
  for (const events of groupBy(orderFacts, ({ orderId }) => orderId)) {
    const known = factsOfEvents(await getFacts(orders, events[0]));
    if (!isDeepStrictEqual(moneyOf(known), moneyOf([...known, ...factsOfEvents(events)]))) return true;
  }
  return false;
}
