import { get, put, putIf, type Table } from '../client/table';
import { FORMAT } from '../schema';

// What the log keeps of a provider's id that has turned out to be on several events. No index holds these items.

/** The id of the event that first told of this money under that shared id. `own` becomes it if there is none yet. */
export async function firstToTell(log: Table, sharedId: string, money: string, own: string): Promise<string> {
  const key = { id: `${sharedId}#money#${money}` };
  if (await putIf(log, { ...key, format: FORMAT, eventId: own }, { text: 'attribute_not_exists(#id)' })) return own;
  return (await get<{ eventId: string }>(log, key))?.eventId ?? own;
}

/** The last time that a source's id came with other money. */
export interface SharedId {
  readonly at: string;
  /** The first event with that id. */
  readonly eventId: string;
  /** The description's `id` at the time, as JSON. */
  readonly path: string;
}

const keyOf = (source: string): { id: string } => ({ id: `source#${source}#sharedId` });

export function recordSharedId(log: Table, source: string, shared: SharedId): Promise<void> {
  return put(log, { ...keyOf(source), format: FORMAT, ...shared });
}

export function getSharedId(log: Table, source: string): Promise<SharedId | undefined> {
  return get<SharedId>(log, keyOf(source));
}
