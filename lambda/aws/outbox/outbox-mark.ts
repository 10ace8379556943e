export type OutboxState = 'waiting' | 'dead';

/**
 * The attributes that mark an order or an event whose notification the store has yet to acknowledge. They are written
 * together with the change itself.
 */
export interface OutboxMark {
  /** The state and the shard, as in `waiting#3`. */
  readonly outbox?: string;
  readonly outboxSince?: string;
  readonly outboxSweeps?: number;
  readonly outboxSweepAt?: string;
  /** Why the last try failed. */
  readonly outboxReason?: string;
}

export const NO_MARK: OutboxMark = {
  outbox: undefined,
  outboxSince: undefined,
  outboxSweeps: undefined,
  outboxSweepAt: undefined,
  outboxReason: undefined,
};

export function waitingMark(shard: string, since: string): OutboxMark {
  return { ...NO_MARK, outbox: `waiting#${shard}`, outboxSince: since };
}
