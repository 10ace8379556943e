import type { Fact } from '../domain/fact';
import { isNewerThan0_2 } from '../domain/stored-forms';

/** The version of every item and queue message that payhook 0.1 can read too. */
export const FORMAT = 1;
/** The version of those that it would misread, and so refuses. */
export const FORMAT_2 = 2;
/** The same for version 0.2. */
export const FORMAT_3 = 3;

/** The oldest format that carries these facts. */
export function formatFor(facts: readonly Fact[]): number {
  if (facts.some(isNewerThan0_2)) return FORMAT_3;
  return facts.some(({ kind }) => kind === 'amendment') ? FORMAT_2 : FORMAT;
}

export interface IndexSchema {
  readonly name: string;
  /** Sharded wherever the rate has no bound: a partition takes about 1,000 writes a second. */
  readonly partitionKey: string;
  readonly sortKey: string;
  /** Besides the keys. */
  readonly projected: readonly string[];
}

export const SUMMARY_ATTRIBUTES = [
  'format',
  'source',
  'type',
  'status',
  'occurredAt',
  'orderIds',
  'orderCount',
  'reason',
];

export const EVENTS_KEY = { partitionKey: 'id' } as const;

/** Every event. */
export const EVENTS_BY_TIME: IndexSchema = {
  name: 'byTime',
  partitionKey: 'shard',
  sortKey: 'receivedAt',
  projected: SUMMARY_ATTRIBUTES,
};

/** Every event but the applied ones, which are most of the log and would cost one more write each. */
export const EVENTS_BY_STATUS: IndexSchema = {
  name: 'byStatus',
  partitionKey: 'statusShard',
  sortKey: 'receivedAt',
  projected: [...SUMMARY_ATTRIBUTES, 'sweeps', 'sweepAt', 'replayedAt'],
};

export const ORDERS_KEY = { partitionKey: 'order', sortKey: 'entry' } as const;

export const ORDERS_BY_STATUS: IndexSchema = {
  name: 'byStatus',
  partitionKey: 'statusShard',
  sortKey: 'changedAt',
  projected: [],
};

/** The start of the partition key in `toReview` of an order with an open dispute. */
export const DISPUTED = 'dispute#';

/** Only orders with an anomaly that nobody has reviewed, or an open dispute. */
export const ORDERS_TO_REVIEW: IndexSchema = {
  name: 'toReview',
  partitionKey: 'reviewShard',
  sortKey: 'changedAt',
  projected: [],
};

/** What the store has yet to acknowledge. Both tables always have it, so that adding `notify` builds no index. */
export const OUTBOX: IndexSchema = {
  name: 'outbox',
  partitionKey: 'outbox',
  sortKey: 'outboxSince',
  projected: ['source', 'outboxSweeps', 'outboxSweepAt', 'outboxReason'],
};

export const ORDERS_OUTBOX: IndexSchema = { ...OUTBOX, projected: [...OUTBOX.projected, 'orderId'] };

export const HELD_KEY = { partitionKey: 'source', sortKey: 'entry' } as const;

/** Held deliveries without their bodies, which a query of the table would pay for. */
export const HELD_BY_TIME: IndexSchema = {
  name: 'byTime',
  partitionKey: 'source',
  sortKey: 'receivedAt',
  projected: ['reason', 'address', 'bytes'],
};

/** Reading what a later version wrote could drop part of it. */
export function checkFormat(format: unknown, what: string): void {
  if (format !== FORMAT && format !== FORMAT_2 && format !== FORMAT_3)
    throw new Error(`${what} is not in format ${FORMAT} to ${FORMAT_3}: another version of payhook wrote it`);
}
