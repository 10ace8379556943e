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

type Tell = (outcome: string, reason: string | null, metrics?: Metrics) => void;
type AllPorts = Ports & { readonly secrets: SecretsManagerClient };

const iso = (time: number): string => new Date(time).toISOString();

/** One tick's work for one source. It throws only where DynamoDB fails. */
export async function catchUpIfDue(source: ListedSource, schedule: Schedule, ports: AllPorts): Promise<void> {
  const startedAt = Date.now();
  const tell: Tell = (outcome, reason, metrics) =>
    report({ step: 'catch-up', source: source.name, eventId: null, outcome, reason, startedAt }, metrics);
  const state = await getCatchUpState(ports.log, source.name);
  // The first tick comes within one tick of the deployment.
  if (state.from === undefined) return beginCatchingUp(ports.log, source.name, iso(schedule.now - TICK_MS));
  const { from, upTo = from, failures = 0 } = state;
  const waited = schedule.now - LEFT_TO_WEBHOOKS_MS - Date.parse(upTo);
  // The first run shows at once whether the key works.
  const due = upTo === from ? waited > 0 : waited > schedule.everyMs - TICK_MS / 2;
  if (!due && !state.run && failures === 0) return;
  try {
    await run(source, { ...state, from, upTo }, schedule, ports, tell);
  } catch (error) {
    const reason = describeError(error);
    tell('failed', reason, failures >= TOLERATED_FAILURES ? { CatchUpFailing: 1 } : {});
    // The provider may have dropped the event at which the run was to go on.
    const lostPlace = error instanceof ApiError && [400, 404].includes(error.status ?? 0);
    await recordCatchUp(ports.log, source.name, {
      failures: failures + 1,
      error: reason,
      ...(lostPlace && { run: undefined }),
    });
  }
}

async function run(
  source: ListedSource,
  state: CatchUpState & { from: string; upTo: string },
  { now, deadline }: Schedule,
  ports: AllPorts,
  tell: Tell,
): Promise<void> {
  const { name, list } = source;
  const { from, upTo } = state;
  const window = state.run ?? {
    since: iso(Math.max(Date.parse(from), Date.parse(upTo) - OVERLAP_MS)),
    until: iso(now - LEFT_TO_WEBHOOKS_MS),
  };
  async function lose(what: string): Promise<void> {
    tell('lost', what, { CatchUpGap: 1 });
    await recordCatchUp(ports.log, name, { loss: { at: iso(now), what } });
  }

  const api = await apiOf(source, ports.secrets, deadline);
  let [fetched, alarmed] = [0, false];
  for await (const page of missedEvents(source, api, ports.log, window)) {
    // Before they are stored: after it, a crash would lose the alarm, and no later run would miss them.
    if (!alarmed && (await changesMoney(ports.orders, page.entries))) {
      tell('missed', 'an event that changes an order never came as a webhook', { MissedEvents: 1 });
      alarmed = true;
    }
    const stored = await storeMissed(page, ports);
    fetched += stored.length;
    for (const { outcome, reason } of stored) if (outcome === 'quarantined') tell(outcome, reason, { Quarantined: 1 });
    if (page.tooLarge.length > 0) await lose(`too large to store: ${clip(page.tooLarge.join(), 200)}`);

    const { since, until } = window;
    const { after } = page;
    const oldestKept = iso(now - list.keepsDays * 24 * 60 * MINUTE);
    if (after === undefined && upTo < oldestKept)
      await lose(`${list.title} no longer has the events from ${upTo} to ${oldestKept}`);
    const place = after === undefined ? { upTo: until, run: undefined } : { upTo, run: { since, until, after } };
    const stops = after === undefined || Date.now() > deadline;
    await recordCatchUp(ports.log, name, {
      ...place,
      movedAt: iso(now),
      ...(stops && { failures: undefined, error: undefined }),
    });
    if (stops) return tell(after === undefined ? 'caught_up' : 'unfinished', `${fetched} fetched`);
  }
}

/** Whether these events change the status or the totals of any order. Many only say again what another has said. */
async function changesMoney(orders: Table, entries: readonly Entry[]): Promise<boolean> {
  const told = entries.flatMap(({ event }) =>
    event.orders.map((order) => ({ ...order, source: event.source, eventId: event.id })),
  );
  const moneyOf = (facts: readonly Fact[]): unknown => {
    const { status, totals } = foldOrder(facts) ?? {};
    return { status, totals };
  };
  for (const events of groupBy(told, ({ orderId }) => orderId)) {
    const known = factsOfEvents(await getFacts(orders, events[0]));
    if (!isDeepStrictEqual(moneyOf(known), moneyOf([...known, ...factsOfEvents(events)]))) return true;
  }
  return false;
}
