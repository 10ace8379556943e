/** A piece of work that a table remembers until it is done, because a queue message alone can be lost. */
export interface Waiting {
  readonly source: string;
  readonly eventId: string | null;
  readonly since: string;
  /** How many times the sweeper has queued the work. */
  readonly sweeps: number;
  /** When the sweeper should next queue the work. This is absent until a sweep or a retry has set a time. */
  readonly sweepAt?: string;
}

/** The operations that the sweeper needs for one kind of waiting work. */
export interface Backlog<T extends Waiting> {
  readonly batchSize: number;
  /** Returns one stream of entries for each shard, oldest first. */
  shards(): AsyncIterable<T>[];
  /** Queues the entries, and returns for each one whether the queue took it. */
  queue(entries: readonly T[]): Promise<boolean[]>;
  postpone(entry: T, next: { sweeps: number; sweepAt: string }): Promise<unknown>;
  /** Marks the work as failed. Returns false if the work has been done in the meantime. */
  giveUp(entry: T): Promise<boolean>;
}
