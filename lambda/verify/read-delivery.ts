import type { Table } from '../aws/client/table';
import { firstCharset } from '../aws/log/deduplication';
import type { Body, NormalizedEvent } from '../domain/event';
import { needsCharset } from '../parsing/text';
import { idOfBytes } from '../providers/kit/event-id';
import { normalize } from '../providers/kit/normalize';
import type { Source } from '../providers/kit/provider';

export interface Reading {
  readonly event: NormalizedEvent;
  /** The charset in which the body was read. It is set only if that differs from the declared charset. */
  readonly charset?: string;
}

/**
 * Parses a verified body.
 *
 * The charset header is not signed. If someone resent a body in a legacy encoding with other charsets, it could become
 * several events about several orders. So such bytes are always read in the charset that they first came with.
 */
export async function readDelivery(source: Source, signed: Body, log: Table): Promise<Reading> {
  const event = normalize(source, signed);
  if (!needsCharset(signed.bytes)) return { event };
  const bytesId = idOfBytes(source, signed.bytes);
  // An event gets the id of its bytes only if its body is unreadable.
  const readableIn = event.id === bytesId ? null : signed.charset;
  const charset = await firstCharset(log, bytesId, readableIn);
  if (charset === undefined || charset === signed.charset) return { event };
  return { event: normalize(source, { bytes: signed.bytes, charset }), charset };
}
