import type { OrderKey } from '../../lambda/domain/order';
import type { Claim } from './claim';
import type { Total } from './report/reports';

export const RESULTS = ['matched', 'differs', 'missing', 'extra', 'newer', 'unreadable'] as const;

/** One line of the result. A member is null where it does not apply. */
export interface Line {
  readonly result: (typeof RESULTS)[number];
  readonly line: number | null;
  readonly source: string | null;
  readonly orderId: string | null;
  readonly reference: string | null;
  readonly currency: string | null;
  readonly what: Total | null;
  readonly file: string | null;
  readonly payhook: string | null;
  readonly reason: string | null;
}

/** What `--fill` would record of one order. */
export interface Gap extends OrderKey {
  readonly line: number;
  readonly missing: boolean;
  /** The file also has a chargeback of the missing order, which no amendment can record. */
  readonly chargedBack?: boolean;
  readonly reference?: string;
  readonly totals: readonly {
    readonly sets: 'captured' | 'refunded';
    readonly amount: string;
    readonly currency: string;
  }[];
}

export interface Finding extends Line {
  /** The order, and the flags of the `amend` that would make it agree with the file. */
  readonly fix?: OrderKey & { readonly flags: string };
  readonly gap?: Gap;
}

/** How one total of one currency differs. An amount is null where it is unknown. */
export interface Difference {
  readonly line: number;
  readonly currency: string;
  readonly what: Total;
  readonly file: bigint | null;
  readonly payhook: bigint | null;
  /** Where the two sums do not tell it all. */
  readonly reason?: string;
  readonly flags?: string;
}

export function findingOn(result: Finding['result'], claim: Claim, more: Partial<Finding> = {}): Finding {
  const { line, source = null, orderId = null, reference = null, currency = null } = claim;
  return {
    result,
    line,
    source,
    orderId,
    reference,
    currency,
    what: null,
    file: null,
    payhook: null,
    reason: null,
    ...more,
  };
}
