// A cause is one specific reason why an order needs a person's attention. `payhook amend --reviewed` stores the text of
// each cause that the order has, and the review covers exactly those. So a new cause brings the order back, such as a
// larger excess or another failed capture. For the same reason no text here may ever change: stored reviews would lapse.

import type { DisputeState } from '../../fact';

/** A reason for the anomaly `contradicted`. Amounts are in the integer units of `money.ts`. */
export type Contradiction =
  /** `capture` is the capture's identity, or undefined for money that only an amendment has reported. */
  | { readonly kind: 'capture_failed'; readonly capture: string | undefined }
  | { readonly kind: 'refund_failed'; readonly units: bigint; readonly second: number }
  | { readonly kind: 'void_after_capture'; readonly second: number }
  | { readonly kind: 'unmatched_reversal'; readonly reversalId: string }
  | { readonly kind: 'return_unknown'; readonly disputeId: string }
  /** There is one such cause for each of the order numbers that the provider has given. */
  | { readonly kind: 'several_references'; readonly reference: string }
  // In the rest, the provider has reported something else since an amendment.
  | {
      readonly kind: 'captured_changed';
      readonly currency: string;
      readonly units: bigint | null;
      readonly capturesWithoutAmount: number;
    }
  | { readonly kind: 'refunded_changed'; readonly currency: string; readonly units: bigint }
  | { readonly kind: 'more_refunds_failed'; readonly currency: string; readonly failedCount: number }
  | { readonly kind: 'payment_returned'; readonly paymentId: string }
  | { readonly kind: 'outcome_changed'; readonly disputeId: string; readonly state: DisputeState }
  | { readonly kind: 'return_changed'; readonly disputeId: string; readonly units: bigint | null };

export type Cause =
  | Contradiction
  | { readonly kind: 'captured_amount_unknown' | 'currency_mismatch'; readonly currency: string }
  | { readonly kind: 'conflicting_dispute_outcomes'; readonly disputeId: string }
  | { readonly kind: 'multiple_captures'; readonly capture: string }
  | { readonly kind: 'over_refunded' | 'over_returned'; readonly currency: string; readonly excess: bigint }
  /** This one is no anomaly: the order has not changed for too long. */
  | { readonly kind: 'stale'; readonly digest: string };

export function causeText(cause: Cause): string {
  switch (cause.kind) {
    case 'capture_failed':
      return `contradicted failed capture ${cause.capture ?? 'amended'}`;
    case 'refund_failed':
      return `contradicted failed refund ${cause.units} ${cause.second}`;
    case 'void_after_capture':
      return `contradicted void of captured money ${cause.second}`;
    case 'unmatched_reversal':
      return `contradicted reversal of no dispute ${cause.reversalId}`;
    case 'return_unknown':
      return `contradicted unclear return ${cause.disputeId}`;
    case 'several_references':
      return `contradicted one of several references ${cause.reference}`;
    case 'captured_changed':
      return `contradicted captured since the amendment ${cause.currency} ${cause.units} ${cause.capturesWithoutAmount}`;
    case 'refunded_changed':
      return `contradicted refunded since the amendment ${cause.currency} ${cause.units}`;
    case 'more_refunds_failed':
      return `contradicted refunded since the amendment ${cause.currency} ${cause.failedCount} failed`;
    case 'payment_returned':
      return `contradicted payment returned since the amendment ${cause.paymentId}`;
    case 'outcome_changed':
      return `contradicted disputed since the amendment ${cause.disputeId} ${cause.state}`;
    case 'return_changed':
      return `contradicted returned since the amendment ${cause.disputeId} ${cause.units}`;
    case 'captured_amount_unknown':
    case 'currency_mismatch':
      return `${cause.kind} ${cause.currency}`;
    case 'conflicting_dispute_outcomes':
      return `${cause.kind} ${cause.disputeId}`;
    case 'multiple_captures':
      return `${cause.kind} ${cause.capture}`;
    case 'over_refunded':
    case 'over_returned':
      return `${cause.kind} ${cause.currency} ${cause.excess}`;
    case 'stale':
      return `${cause.kind} ${cause.digest}`;
  }
}
