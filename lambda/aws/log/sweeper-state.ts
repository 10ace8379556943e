import { get, type Table, updateIf } from '../client/table';
import { FORMAT, FORMAT_4 } from '../schema';

export const SWEEPER_KEY = { id: 'sweeper' };

/** The sweeper's own item in the log's table, which is outside every index. */
export interface SweeperState {
  /** When a sweep last ended without a fault. */
  readonly sweptAt?: string;
  readonly deadlinesCheckedAt?: string;
  /** For each shard, the `receivedAt` that the expiry of bodies has reached. */
  readonly expiredUpTo?: Readonly<Record<string, string>>;
  /** The newest format that the deployed functions read. Versions before 0.4 did not record it. */
  readonly readsFormat?: number;
  /** Every source that the stack is known to have had. */
  readonly sources?: readonly string[];
  /**
   * Versions before 0.3 did not list a quarantined or logged event under its orders, so events received up to this time
   * may be unlisted. The time is absent until the first sweep, and empty if no event is unlisted.
   */
  readonly unlistedUntil?: string;
}

export async function getSweeperState(log: Table): Promise<SweeperState> {
  return (await get<SweeperState>(log, SWEEPER_KEY)) ?? {};
}

/** Adds to the known sources, and sets `unlistedUntil` if given. */
export async function saveSourceNames(log: Table, names: readonly string[], unlistedUntil?: string): Promise<void> {
  const { sources: known } = await getSweeperState(log);
  const sources = [...new Set([...(known ?? []), ...names])].sort();
  const changes = { format: FORMAT, sources, ...(unlistedUntil !== undefined && { unlistedUntil }) };
  // The list only grows, so its length shows whether another writer has changed it since the read.
  const text = known ? 'size(#sources) = :count' : 'attribute_not_exists(#sources)';
  const saved = await updateIf(log, SWEEPER_KEY, changes, { text, values: { count: known?.length } });
  if (!saved) await saveSourceNames(log, names, unlistedUntil);
}

export async function recordReadableFormat(log: Table): Promise<void> {
  await updateIf(log, SWEEPER_KEY, { format: FORMAT, readsFormat: FORMAT_4 });
}

export async function recordSweep(log: Table, sweptAt: string): Promise<void> {
  const isLater = { text: 'attribute_not_exists(#sweptAt) OR #sweptAt < :sweptAt', values: { sweptAt } };
  await updateIf(log, SWEEPER_KEY, { format: FORMAT, sweptAt }, isLater);
}

export async function recordDeadlineCheck(log: Table, deadlinesCheckedAt: string): Promise<void> {
  await updateIf(log, SWEEPER_KEY, { format: FORMAT, deadlinesCheckedAt });
}

export async function recordExpiry(log: Table, expiredUpTo: SweeperState['expiredUpTo']): Promise<void> {
  await updateIf(log, SWEEPER_KEY, { format: FORMAT, expiredUpTo });
}
