import type { OrderKey } from '../../lambda/domain/order';
import type { Total } from './report/reports';
import type { ReportRow } from './report-row';

export const RESULTS = ['matched', 'differs', 'missing', 'extra', 'newer', 'unreadable'] as const;

/** One line of the command's output. A member is null if it does not apply. */
export interface OutputLine {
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

/** What `--fill` would record for one order. */
export interface Gap extends OrderKey {
  readonly line: number;
  /** It is true if payhook lacks the whole order, and false if payhook lacks only the captured amount. */
  readonly missing: boolean;
  /** The file also has a chargeback that payhook lacks, which no amendment can record. */
  readonly chargedBack?: boolean;
  readonly reference?: string;
  readonly totals: readonly {
    readonly sets: 'captured' | 'refunded';
    readonly amount: string;
    readonly currency: string;
  }[];
}

/** An output line, with what could be done about it. */
export interface Finding extends OutputLine {
  /** The order, and the flags of the `amend` command that would make the order agree with the file. */
  readonly fix?: OrderKey & { readonly flags: string };
  readonly gap?: Gap;
}

/** Makes a finding about a row. The members of `details` override what the row says. */
export function findingFor(result: Finding['result'], row: ReportRow, details: Partial<Finding> = {}): Finding {
  const { line, source = null, orderId = null, reference = null, currency = null } = row;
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
    ...details,
  };
}
