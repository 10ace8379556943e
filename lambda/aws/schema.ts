import type { Fact } from '../domain/fact';
import { isNewerThan0_2, isNewerThan0_3 } from '../domain/stored-forms';

/** The format of the items and queue messages that payhook 0.1 can read too. */
export const FORMAT = 1;
/** The format of those that version 0.1 would misread. The number makes that version refuse them. */
export const FORMAT_2 = 2;
/** The format of those that version 0.2 would misread. */
export const FORMAT_3 = 3;
/** The format of those that version 0.3 would misread. */
export const FORMAT_4 = 4;

/** Returns the oldest format that can carry these facts. */
export function formatFor(facts: readonly Fact[]): number {
  if (facts.some(isNewerThan0_3)) return FORMAT_4;
  if (facts.some(isNewerThan0_2)) return FORMAT_3;
  return facts.some(({ kind }) => kind === 'amendment') ? FORMAT_2 : FORMAT;
}

export interface IndexSchema {
  readonly name: string;
  /**
   * This key is sharded wherever the write rate has no bound, because a partition takes about 1,000 writes a second.
   */
  readonly partitionKey: string;
  readonly sortKey: string;
  /** The attributes that the index has besides its keys. */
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

/** This index lists every event. */
export const EVENTS_BY_TIME: IndexSchema = {
  name: 'byTime',
  partitionKey: 'shard',
  sortKey: 'receivedAt',
  projected: SUMMARY_ATTRIBUTES,
};

/** This index leaves out applied events, which are most of the log and would each cost one more write. */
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

/** An order with an open dispute has a partition key in `toReview` that starts with this prefix. */
export const DISPUTED = 'dispute#';

/** This index lists only the orders that have an unreviewed anomaly or an open dispute. */
export const ORDERS_TO_REVIEW: IndexSchema = {
  name: 'toReview',
  partitionKey: 'reviewShard',
  sortKey: 'changedAt',
  projected: [],
};

/**
 * This index lists the orders and events whose notification the store has yet to acknowledge. Both tables always have
 * it, so that adding `notify` to a stack builds no index.
 */
export const OUTBOX: IndexSchema = {
  name: 'outbox',
  partitionKey: 'outbox',
  sortKey: 'outboxSince',
  projected: ['source', 'outboxSweeps', 'outboxSweepAt', 'outboxReason'],
};

export const ORDERS_OUTBOX: IndexSchema = { ...OUTBOX, projected: [...OUTBOX.projected, 'orderId'] };

export const HELD_KEY = { partitionKey: 'source', sortKey: 'entry' } as const;

/** This index lists held deliveries without their bodies, which a query of the table would pay to read. */
export const HELD_BY_TIME: IndexSchema = {
  name: 'byTime',
  partitionKey: 'source',
  sortKey: 'receivedAt',
  projected: ['reason', 'address', 'bytes'],
};

/** Throws on an unknown format, because reading what a later version wrote could drop part of the data. */
export function checkFormat(format: unknown, what: string): void {
  if (format !== FORMAT && format !== FORMAT_2 && format !== FORMAT_3 && format !== FORMAT_4)
    throw new Error(`${what} is not in format ${FORMAT} to ${FORMAT_4}: another version of payhook wrote it`);
}
