import { AMENDMENT_TYPE, type Origin } from '../../domain/event';
import { FORMAT, FORMAT_2, FORMAT_3 } from '../schema';

// An existing index cannot be given more attributes, so its entries show neither an event's origin nor whether the
// event is erased. They do show the format, which gives part of the answer: only a webhook that still has its body is
// in format 1.

export interface OriginAttributes {
  readonly format: number;
  readonly amendment?: boolean;
  readonly fetched?: boolean;
}

export const ORIGIN_ATTRIBUTES: Readonly<Record<Origin, OriginAttributes>> = {
  webhook: { format: FORMAT },
  amendment: { format: FORMAT_2, amendment: true },
  fetched: { format: FORMAT_3, fetched: true },
};

export const ERASED_FORMAT = FORMAT_2;

export function originOf({ amendment, fetched }: Omit<OriginAttributes, 'format'>): Origin {
  if (amendment) return 'amendment';
  return fetched ? 'fetched' : 'webhook';
}

/**
 * Whether an index entry is for a webhook that still has its body. If so, there is no need to read the event's item.
 */
export function isUnerasedWebhook({ format }: OriginAttributes): boolean {
  return format === ORIGIN_ATTRIBUTES.webhook.format;
}

/**
 * Whether an index entry proves that its event is erased. An amendment's entry never does, because an amendment has the
 * same format with or without its body.
 */
export function isSurelyErased({ format, type }: OriginAttributes & { readonly type: string | null }): boolean {
  return format === ERASED_FORMAT && type !== AMENDMENT_TYPE;
}
