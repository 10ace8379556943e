import { get, putIf, type Table, updateIf } from '../client/table';
import { FORMAT } from '../schema';

/** An instance records a source's deliveries at most this often, so the latest one may be this much after `realAt`. */
export const RECORD_EVERY_MS = 60_000;

/** Each source has one such item in the log's table, outside every index. */
export interface SourceState {
  /** When a delivery from the provider itself was last accepted. */
  readonly realAt?: string;
  /** When the sweeper began to wait for the first delivery. It is set only for a source with `expectEvery`. */
  readonly awaitedSince?: string;
}

const keyOf = (source: string): { id: string } => ({ id: `source#${source}` });

export async function getSourceState(log: Table, source: string): Promise<SourceState> {
  return (await get<SourceState>(log, keyOf(source))) ?? {};
}

export async function recordDelivery(log: Table, source: string, realAt: string): Promise<void> {
  const isLater = { text: 'attribute_not_exists(#realAt) OR #realAt < :realAt', values: { realAt } };
  await putIf(log, { ...keyOf(source), format: FORMAT, realAt }, isLater);
}

/** Returns a throttled `recordDelivery`, so that a busy function does not write the item for every event. */
export function deliveryRecorder(log: Table): (source: string, realAt: string) => Promise<void> {
  const recorded = new Map<string, number>();
  return async (source, realAt) => {
    if (Date.parse(realAt) < (recorded.get(source) ?? 0) + RECORD_EVERY_MS) return;
    await recordDelivery(log, source, realAt);
    recorded.set(source, Date.parse(realAt));
  };
}

export async function beginWaiting(log: Table, source: string, awaitedSince: string): Promise<void> {
  await updateIf(log, keyOf(source), { format: FORMAT, awaitedSince }, { text: 'attribute_not_exists(#awaitedSince)' });
}
