import { type Expression, get, put, putIf, type Table } from '../client/table';
import { FORMAT } from '../schema';

// A retry is normally recognized by its event id alone. The items here cover the two cases in which that is not
// enough: a provider puts one id on several events (see `shared/store-once.ts`), or the same bytes come again with
// another charset (see `verify/read-delivery.ts`). They are in the log's table, outside every index.

const ID_IS_FREE: Expression = { text: 'attribute_not_exists(#id)' };

/**
 * Among the events that share `sharedId`, reserves `proposedId` for the one with these facts. The first reservation
 * wins, and its id is returned.
 */
export function reserveIdForFacts(
  log: Table,
  sharedId: string,
  factsDigest: string,
  proposedId: string,
): Promise<string> {
  return firstEventId(log, `${sharedId}#money#${factsDigest}`, proposedId);
}

/**
 * Among the events that share `sharedId`, pins this body to `proposedId`. The first pin wins, and its id is returned.
 */
export function pinBodyToId(log: Table, sharedId: string, bodyId: string, proposedId: string): Promise<string> {
  return firstEventId(log, `${sharedId}#body#${bodyId}`, proposedId);
}

/** Writes `eventId` to the item `id` unless that item exists, and returns the event id that the item then has. */
async function firstEventId(log: Table, id: string, eventId: string): Promise<string> {
  if (await putIf(log, { id, format: FORMAT, eventId }, ID_IS_FREE)) return eventId;
  return (await get<{ eventId: string }>(log, { id }))?.eventId ?? eventId;
}

/**
 * Returns the charset in which these bytes were first read. If there is none yet, `readableIn` becomes that charset.
 * The caller passes null if it could not read the bytes, and then nothing is written.
 */
export async function firstCharset(
  log: Table,
  bytesId: string,
  readableIn: string | null,
): Promise<string | undefined> {
  const key = { id: `${bytesId}#charset` };
  const item = { ...key, format: FORMAT, charset: readableIn };
  if (readableIn !== null && (await putIf(log, item, ID_IS_FREE))) return readableIn;
  return (await get<{ charset: string }>(log, key))?.charset;
}

/** The last time that a source reused an event id for different facts. `doctor` warns of it. */
export interface SharedId {
  readonly at: string;
  /** The first event with the reused id. */
  readonly eventId: string;
  /** The `id` setting that the description had at the time, as JSON. */
  readonly path: string;
}

const sharedIdKey = (source: string): { id: string } => ({ id: `source#${source}#sharedId` });

export function recordSharedId(log: Table, source: string, shared: SharedId): Promise<void> {
  return put(log, { ...sharedIdKey(source), format: FORMAT, ...shared });
}

export function getSharedId(log: Table, source: string): Promise<SharedId | undefined> {
  return get<SharedId>(log, sharedIdKey(source));
}
