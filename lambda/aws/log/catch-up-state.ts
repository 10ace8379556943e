import { get, type Table, updateIf } from '../client/table';
import { FORMAT } from '../schema';

/** The catch-up function runs this often, to see whether a source is due or has an unfinished run. */
export const TICK_MS = 5 * 60_000;
/** The schedule leaves events that are newer than this to the webhooks. */
export const LEFT_TO_WEBHOOKS_MS = 10 * 60_000;
/** This many failures in a row raise no alarm, since a provider can have a bad few minutes. */
export const TOLERATED_FAILURES = 2;

/** How far a source is caught up. Each source has one such item in the log's table, outside every index. */
export interface CatchUpState {
  /** When the schedule was deployed. It fetches no events from before this time. */
  readonly from?: string;
  /** Every event that the provider listed up to this time is stored. */
  readonly upTo?: string;
  /** The run that is under way. `after` is the provider's id of the last event that the run has handled. */
  readonly run?: { readonly since: string; readonly until: string; readonly after: string };
  /** When the last page was handled. */
  readonly movedAt?: string;
  /** How many tries in a row have failed. `error` says why the last one did. */
  readonly failures?: number;
  readonly error?: string;
  /** The last time that some events could not be recovered, and which events they were. */
  readonly loss?: { readonly at: string; readonly what: string };
  /** The last complete run of `payhook catch-up`. An empty `since` means as far back as the provider keeps events. */
  readonly byHand?: { readonly since: string; readonly until: string };
}

const keyOf = (source: string): { id: string } => ({ id: `catchUp#${source}` });

export async function getCatchUpState(log: Table, source: string): Promise<CatchUpState> {
  return (await get<CatchUpState>(log, keyOf(source))) ?? {};
}

/**
 * Sets the time from which the schedule fetches, unless it is already set. Both the sweeper and the catch-up function
 * call this, so that a failure of the first tick leaves no gap.
 */
export async function beginCatchingUp(log: Table, source: string, from: string): Promise<void> {
  await updateIf(log, keyOf(source), { format: FORMAT, from, upTo: from }, { text: 'attribute_not_exists(#from)' });
}

/**
 * Saves a run's progress. The write needs no condition: if two runs overlap, each writes only what is true, and at
 * worst a page is read again.
 */
export async function recordCatchUp(log: Table, source: string, changes: CatchUpState): Promise<void> {
  await updateIf(log, keyOf(source), { format: FORMAT, ...changes });
}
