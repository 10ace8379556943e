import type { Table } from '../aws/client/table';
import { firstCharset } from '../aws/log/deduplication';
import type { Body, NormalizedEvent } from '../domain/event';
import { needsCharset } from '../parsing/text';
import { idOfBytes } from '../providers/kit/event-id';
import { normalize } from '../providers/kit/normalize';
import type { Source } from '../providers/kit/provider';

export interface Reading {
  readonly event: NormalizedEvent;
  /** Set where the body was read in another charset than it declared. */
  readonly charset?: string;
}

/**
 * The charset header is not signed. Played again under other labels, one body in a legacy encoding would become
 * several events about several orders, so such bytes are always read as they were the first time.
 */
export async function readDelivery(source: Source, signed: Body, log: Table): Promise<Reading> {
  const event = normalize(source, signed);
  if (!needsCharset(signed.bytes)) return { event };
  const id = idOfBytes(source, signed.bytes);
  const charset = await firstCharset(log, id, event.id === id ? null : signed.charset);
  if (charset === undefined || charset === signed.charset) return { event };
  return { event: normalize(source, { bytes: signed.bytes, charset }), charset };
}
