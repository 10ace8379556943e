import { get, put, putIf, type Table } from '../client/table';
import { FORMAT } from '../schema';

// What the log keeps of a provider's id that has turned out to be on several events. No index holds these items.

/** The id of the event that first told of this money under that shared id. `own` becomes it if there is none yet. */
export function reserveIdForFacts(log: Table, sharedId: string, money: string, own: string): Promise<string> {
  return noteOnce(log, `${sharedId}#money#${money}`, own);
}

/** The id that this body was first given under that shared id. `now` becomes it if there is none yet. */
export function pinBodyToId(log: Table, sharedId: string, bodyId: string, now: string): Promise<string> {
  return noteOnce(log, `${sharedId}#body#${bodyId}`, now);
}

async function noteOnce(log: Table, id: string, eventId: string): Promise<string> {
  if (await putIf(log, { id, format: FORMAT, eventId }, { text: 'attribute_not_exists(#id)' })) return eventId;
  return (await get<{ eventId: string }>(log, { id }))?.eventId ?? eventId;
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

/** The charset in which the bytes with this id were first read. `readable` becomes that one if there is none yet. */
export async function firstCharset(log: Table, id: string, readable: string | null): Promise<string | undefined> {
  const key = { id: `${id}#charset` };
  const item = { ...key, format: FORMAT, charset: readable };
  if (readable !== null && (await putIf(log, item, { text: 'attribute_not_exists(#id)' }))) return readable;
  return (await get<{ charset: string }>(log, key))?.charset;
}
