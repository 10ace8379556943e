import { get, type Table, updateIf } from '../client/table';
import { FORMAT } from '../schema';

/** The function wakes this often, to see whether a source is due or has an unfinished run. */
export const TICK_MS = 5 * 60_000;
/** The schedule leaves events that are newer than this to the webhooks. */
export const LEFT_TO_WEBHOOKS_MS = 10 * 60_000;
/** This many failures in a row raise no alarm, since a provider can have a bad few minutes. */
export const TOLERATED_FAILURES = 2;

/** How far a source is caught up: its own item in the log's table. No index holds it. */
export interface CatchUpState {
  /** Of the schedule: the time of the deployment, before which it fetches nothing. */
  readonly from?: string;
  /** All that the provider listed up to this time is stored. */
  readonly upTo?: string;
  /** A run that is under way, and the provider's id of the last event that it has dealt with. */
  readonly run?: { readonly since: string; readonly until: string; readonly after: string };
  /** When a page was last dealt with. */
  readonly movedAt?: string;
  /** How many tries in a row have failed, and why the last did. */
  readonly failures?: number;
  readonly error?: string;
  /** The last time that events could not be had any more, and which those were. */
  readonly loss?: { readonly at: string; readonly what: string };
  /** The command's last whole run. An empty `since` is as far back as the provider keeps. */
  readonly byHand?: { readonly since: string; readonly until: string };
}

const keyOf = (source: string): { id: string } => ({ id: `catchUp#${source}` });

export async function getCatchUpState(log: Table, source: string): Promise<CatchUpState> {
  return (await get<CatchUpState>(log, keyOf(source))) ?? {};
}

/** Sets where the schedule begins, unless that is set. The sweeper and the function both do, so that a bad first tick leaves no gap. */
export async function beginCatchingUp(log: Table, source: string, from: string): Promise<void> {
  await updateIf(log, keyOf(source), { format: FORMAT, from, upTo: from }, { text: 'attribute_not_exists(#from)' });
}

/** Two runs at once need no condition: each writes only what is true, and the worst is that a page is read again. */
export async function recordCatchUp(log: Table, source: string, changes: CatchUpState): Promise<void> {
  await updateIf(log, keyOf(source), { format: FORMAT, ...changes });
}
