import { AMENDMENT_TYPE, type Origin } from '../../domain/event';
import { FORMAT, FORMAT_2, FORMAT_3 } from '../schema';

// An index cannot be given more attributes, so it has neither an event's origin nor whether it is erased. It does have the
// format, and only a webhook that still has its body is in the first.

export interface OriginMarks {
  readonly format: number;
  readonly amendment?: boolean;
  readonly fetched?: boolean;
}

export const MARKS: Readonly<Record<Origin, OriginMarks>> = {
  webhook: { format: FORMAT },
  amendment: { format: FORMAT_2, amendment: true },
  fetched: { format: FORMAT_3, fetched: true },
};

export const ERASED_FORMAT = FORMAT_2;

export function originOf({ amendment, fetched }: Omit<OriginMarks, 'format'>): Origin {
  if (amendment) return 'amendment';
  return fetched ? 'fetched' : 'webhook';
}

/** Of an entry in an index: whether its item has nothing to add. */
export function isWholeWebhook({ format }: OriginMarks): boolean {
  return format === MARKS.webhook.format;
}

/** Of an entry in an index. An amendment is in the same format with its body or without. */
export function isSurelyErased({ format, type }: OriginMarks & { readonly type: string | null }): boolean {
  return format === ERASED_FORMAT && type !== AMENDMENT_TYPE;
}
