import { take } from '../../lambda/aws/client/index-reads';
import { IndexNotReady } from '../../lambda/aws/client/table';
import type { HeldSummary } from '../../lambda/aws/held/held-deliveries';
import { getEvent } from '../../lambda/aws/log/event-log';
import { findOrders, type ListedOrder, newestOrders } from '../../lambda/aws/orders/order-queries';
import type { Undelivered } from '../../lambda/aws/outbox/undelivered';
import { EVENT_STATUSES, type EventStatus, type EventSummary, type NormalizedEvent } from '../../lambda/domain/event';
import { MAX_ID_BYTES, ORDER_STATUSES } from '../../lambda/domain/order';
import { type OrderSummary, summarize } from '../../lambda/domain/summary';
import { mapLimited } from '../../lambda/runtime/concurrency';
import { newestEvents } from '../operator/events/event-queries';
import { bodyText, listEvents, parseAgain, storedEvent, summaryOf } from '../operator/events/events';
import { type AttentionKind, needingAttention, type OrderNeedingAttention } from '../operator/orders/attention';
import { type OrderWithTimeline, orderWithTimeline } from '../operator/orders/orders';
import { listHeld } from '../operator/sources/held';
import { lastRealDelivery } from '../operator/sources/last-delivery';
import type { Deployment } from '../operator/stack/deployment';
import { listUndelivered } from '../operator/stack/notifications';
import { knownSources } from '../operator/stack/sources';
import { UsageError } from '../user-error';
import { type Availability, availabilityOf } from './availability';

const MAX_ROWS = 2000;
const ATTENTION_ROWS = 200;
const OTHER_PAYMENTS = 10;
const VOLUME = { hours: 24, maxEvents: 10_000 };
const HOUR_MS = 3_600_000;

export interface Page<T> {
  readonly rows: readonly T[];
  readonly more: boolean;
}

export interface SourceHealth {
  readonly name: string;
  readonly provider: string;
  readonly expectEvery: string | undefined;
  readonly lastRealAt: string | null;
  readonly held: Page<HeldSummary>;
}

/** The response of each endpoint that the page can call, at `/api/<name>`. */
export interface Answers {
  readonly stack: { readonly title: string; readonly sources: readonly string[]; readonly flags: string };
  readonly sources: readonly SourceHealth[];
  readonly events: Page<EventSummary>;
  readonly event: {
    readonly event: EventSummary;
    readonly body: string | null;
    readonly normalized: NormalizedEvent | null;
  };
  readonly orders: Page<ListedOrder>;
  readonly order: OrderWithTimeline & {
    /** The other payments with this order's reference. */
    readonly others: Page<ListedOrder>;
  };
  readonly search: {
    /** The orders that have the text as their reference. The totals and the availability cover all, not only this page. */
    readonly payments: Page<ListedOrder> &
      Pick<OrderSummary, 'reference' | 'totals'> &
      Availability & { readonly count: number };
    /** The orders that have the text as their id or as an alias. */
    readonly orders: Page<ListedOrder>;
    readonly event: EventSummary | null;
  };
  readonly attention: {
    readonly held: Page<HeldSummary>;
    readonly failed: Page<EventSummary>;
    readonly quarantined: Page<EventSummary>;
    readonly orders: Readonly<Record<AttentionKind, Page<OrderNeedingAttention>>>;
    readonly undelivered: Page<Undelivered>;
  };
  /** The counts of events by hour, oldest first. If `complete` is false, counting stopped before the oldest hour. */
  readonly volume: {
    readonly hours: readonly { start: string; events: number; troubled: number }[];
    readonly complete: boolean;
  };
}

/** A deployment, with the flags that a suggested command needs in order to reach it. */
export type ConsoleDeployment = Deployment & { readonly flags: string };

type Api = {
  readonly [Name in keyof Answers]: (deployment: ConsoleDeployment, query: URLSearchParams) => Promise<Answers[Name]>;
};

export const API: Api = {
  stack: async (deployment) => ({
    title: deployment.title,
    sources: await knownSources(deployment),
    flags: deployment.flags,
  }),

  sources: (deployment) =>
    mapLimited([...deployment.sources.values()], 8, async ({ name, provider, expectEvery }) => ({
      name,
      provider: provider.title,
      expectEvery,
      lastRealAt: await lastRealDelivery(deployment, name),
      held: await heldPage(deployment, name),
    })),

  events(deployment, query) {
    const filter = {
      source: optional(query, 'source'),
      status: choice(query, 'status', EVENT_STATUSES),
      type: optional(query, 'type'),
      order: optional(query, 'order'),
    };
    return pageOf(limitIn(query), (count) => listEvents(deployment, filter, count));
  },

  async event(deployment, query) {
    const stored = await storedEvent(deployment, required(query, 'id'));
    return {
      event: await summaryOf(deployment, stored),
      body: stored.erasedAt ? null : bodyText(stored),
      normalized: parseAgain(deployment, stored),
    };
  },

  orders({ orders }, query) {
    const filter = { source: optional(query, 'source'), status: choice(query, 'status', ORDER_STATUSES) };
    return pageOf(limitIn(query), (count) => newestOrders(orders, filter, count));
  },

  async order(deployment, query) {
    const order = await orderWithTimeline(deployment, {
      source: required(query, 'source'),
      orderId: required(query, 'id'),
    });
    const all = order.reference === null ? [] : await findOrders(deployment.orders, order.reference);
    const others = all.filter((other) => other.order.source !== order.source || other.order.orderId !== order.orderId);
    return { ...order, others: firstPage(others, OTHER_PAYMENTS) };
  },

  async search(deployment, query) {
    const text = required(query, 'text');
    const sources = await knownSources(deployment);
    const find = (exact: string): Promise<ListedOrder[]> =>
      findOrders(deployment.orders, exact, sources, { aliases: true });
    const trimmed = text.trim();
    const [exactMatches, event] = await Promise.all([find(text), getEvent(deployment.log, trimmed.toLowerCase())]);
    // A copied id often has spaces around it. But an id may also have spaces of its own, so the exact text comes first.
    const retryTrimmed = exactMatches.length === 0 && trimmed !== text && trimmed !== '';
    const reference = retryTrimmed ? trimmed : text;
    const found = retryTrimmed ? await find(trimmed) : exactMatches;
    const payments = found.filter(({ order }) => order.reference === reference);
    const summary = summarize(
      reference,
      payments.map(({ order }) => order),
    );
    return {
      payments: {
        ...firstPage(payments, limitIn(query)),
        reference,
        totals: summary.totals,
        count: payments.length,
        ...availabilityOf(summary),
      },
      orders: firstPage(
        found.filter(({ order }) => order.reference !== reference),
        limitIn(query),
      ),
      event: event ? await summaryOf(deployment, event) : null,
    };
  },

  async attention(deployment) {
    const events = (status: EventStatus): Promise<Page<EventSummary>> =>
      pageOf(ATTENTION_ROWS, (count) => listEvents(deployment, { status, undismissed: true }, count));
    const [held, failed, quarantined, orders, undelivered] = await Promise.all([
      heldPage(deployment),
      events('failed'),
      events('quarantined'),
      needingAttention(deployment.orders, {}, ATTENTION_ROWS + 1),
      undeliveredPage(deployment),
    ]);
    const pages = Object.entries(orders).map(([kind, rows]) => [kind, firstPage(rows, ATTENTION_ROWS)]);
    return { held, failed, quarantined, orders: Object.fromEntries(pages), undelivered };
  },

  async volume({ log }) {
    const first = (Math.floor(Date.now() / HOUR_MS) + 1 - VOLUME.hours) * HOUR_MS;
    const hours = Array.from({ length: VOLUME.hours }, (_, i) => ({
      start: new Date(first + i * HOUR_MS).toISOString(),
      events: 0,
      troubled: 0,
    }));
    const { rows, more } = await pageOf(VOLUME.maxEvents, (expected) =>
      newestEvents(log, { since: hours[0]?.start, expected }),
    );
    for (const { receivedAt, status } of rows) {
      const hour = hours[Math.floor((Date.parse(receivedAt) - first) / HOUR_MS)];
      if (!hour) continue;
      hour.events++;
      if (status === 'failed' || status === 'quarantined') hour.troubled++;
    }
    return { hours, complete: !more };
  },
};

async function heldPage(deployment: Deployment, source?: string): Promise<Page<HeldSummary>> {
  if (!deployment.held) return { rows: [], more: false };
  return pageOf(ATTENTION_ROWS, (count) => listHeld(deployment, { source }, count));
}

async function undeliveredPage(deployment: Deployment): Promise<Page<Undelivered>> {
  try {
    return firstPage(await listUndelivered(deployment, ATTENTION_ROWS + 1), ATTENTION_ROWS);
  } catch (error) {
    if (error instanceof IndexNotReady) return { rows: [], more: true };
    throw error;
  }
}

async function pageOf<T>(limit: number, stream: (count: number) => AsyncIterable<T>): Promise<Page<T>> {
  return firstPage(await take(stream(limit + 1), limit + 1), limit);
}

function firstPage<T>(rows: readonly T[], limit: number): Page<T> {
  return { rows: rows.slice(0, limit), more: rows.length > limit };
}

function optional(query: URLSearchParams, name: string): string | undefined {
  const value = query.get(name) || undefined;
  if (value && Buffer.byteLength(value) > MAX_ID_BYTES)
    throw new UsageError(`The ${name} is longer than ${MAX_ID_BYTES} bytes.`);
  return value;
}

function required(query: URLSearchParams, name: string): string {
  const value = optional(query, name);
  if (value === undefined) throw new UsageError(`The link has no ${name}.`);
  return value;
}

function choice<T extends string>(query: URLSearchParams, name: string, choices: readonly T[]): T | undefined {
  const given = optional(query, name);
  const value = choices.find((candidate) => candidate === given);
  if (value !== given) throw new UsageError(`The ${name} must be one of ${choices.join(', ')}.`);
  return value;
}

function limitIn(query: URLSearchParams): number {
  const limit = Number(query.get('limit') ?? 50);
  if (Number.isInteger(limit) && limit >= 1 && limit <= MAX_ROWS) return limit;
  throw new UsageError(`The page shows 1 to ${MAX_ROWS} rows. For more, use the command line with --all.`);
}
