// A fact is what one event says about one order, in terms that do not depend on the provider. Times are ISO 8601 in UTC,
// and amounts are decimal text in major units. An optional member marks one provider's habit, and its comment names the
// module in `fold/` that has the rule.

export type Fact =
  | StepFact
  | CaptureFact
  | RefundFact
  | RefundTotalFact
  | ReturnedPaymentFact
  | DisputeFact
  | ReversalFact
  | ReferenceFact
  | AmendmentFact;

export type RefundState = 'pending' | 'refunded' | 'failed' | 'reversed';
export type DisputeState = 'open' | 'closed' | 'won' | 'lost';

/** The numbers and ids by which the shop may know the payment. See `account/references.ts`. */
export interface References {
  /** The shop's own order number. */
  readonly reference?: string;
  /** The reference is from a field that shops also use for other things, such as Stripe's `client_reference_id`. */
  readonly fallback?: true;
  /** The payment's other ids at the provider. */
  readonly aliases?: readonly string[];
}

interface BaseFact extends References {
  /** When it happened, according to the provider. */
  readonly at: string | null;
  readonly amount: string | null;
  readonly currency: string | null;
  /** The event is about test money, because its body or its source's setting says so. */
  readonly test?: true;
  /** The event that reported the fact. This is not stored: `factsOfEvents` adds it for the fold. */
  readonly eventId?: string;
}

interface OfAttempt {
  /** The buyer's attempt to pay: Stripe's charge, or Razorpay's payment. See `resolve/attempts.ts`. */
  readonly attempt?: string;
}

/** A step that moves no money. A `failure` is a declined authorization or capture. Only EBP's failed capture has an amount. */
export interface StepFact extends BaseFact, OfAttempt {
  readonly kind: 'authorization' | 'failure' | 'void';
  /** On a failure, the id that the same payment has as a capture. See `account/capture-conflicts.ts`. */
  readonly captureId?: string;
  /** On an authorization, this says that no money is reserved, but a payment such as a bank debit is under way. */
  readonly processing?: true;
  /** On an authorization, this says that it changes an earlier one's amount. See `resolve/adjusted-authorizations.ts`. */
  readonly adjusts?: true;
}

export interface CaptureFact extends BaseFact, OfAttempt {
  readonly kind: 'capture';
  /** EBP gives a capture no id. See `resolve/captures.ts`. */
  readonly id: string | null;
  readonly currency: string;
  /** Only Adyen's captures have a state. See `resolve/implied-captures.ts` and `resolve/failed-captures.ts`. */
  readonly state?: 'implied' | 'failed' | 'recaptured';
  /** When Stripe's charge or Square's payment was created. Later events repeat the capture, so `at` can be far later. */
  readonly createdAt?: string;
  /** The part of Stripe's hold that is not captured: 40 if 60 of 100 is. See `resolve/released-remainders.ts`. */
  readonly uncaptured?: string;
  /** Stripe's `amount_refunded` at this time, which may include a released remainder. See `resolve/cumulative-refunds.ts`. */
  readonly refundedSoFar?: string;
  /** The event is Stripe's `charge.captured`, which shows the charge at the moment that its hold ended. */
  readonly endsHold?: true;
}

export interface RefundFact extends BaseFact, OfAttempt {
  readonly kind: 'refund';
  /** EBP gives a refund no id. See `resolve/refunds-without-id.ts`. */
  readonly id: string | null;
  readonly state: RefundState;
  readonly currency: string;
  /** Which successes of the same refund this event overrides, beyond the usual. See `resolve/refunds-with-id.ts`. */
  readonly undoes?: 'earlier' | 'same_second' | 'any_date';
  /** The EximPe payment that this refunds. See `account/returned-payments.ts`. */
  readonly captureId?: string;
  /** When Stripe created the refund, which may be days before this event. */
  readonly createdAt?: string;
  /** The Razorpay payment that this refunds, if Razorpay says that it was never captured. See `resolve/released-holds.ts`. */
  readonly uncapturedAttempt?: string;
  /**
   * A Stripe refund may be the release of a hold. That is `presumed` if the event has an API version before 2025-03-31,
   * and otherwise only `possible`. See `resolve/refunds.ts`.
   */
  readonly release?: 'possible' | 'presumed';
}

/**
 * All that a Stripe charge has had refunded up to `at`, from an event of an API version before 2025-03-31. The amount
 * assumes that the whole uncaptured remainder was released, and leaves it out. See `resolve/cumulative-refunds.ts`.
 */
export interface RefundTotalFact extends BaseFact {
  readonly kind: 'refund_total';
  readonly id: string;
  readonly amount: string;
  readonly currency: string;
}

/** All of one EximPe payment goes back to the buyer, because its verification expired. See `account/returned-payments.ts`. */
export interface ReturnedPaymentFact extends BaseFact {
  readonly kind: 'payment_returned';
  /** The id that the payment has as a capture. */
  readonly id: string;
  readonly currency: string;
}

/** One status update of a dispute. */
export interface DisputeFact extends BaseFact {
  readonly kind: 'dispute';
  readonly id: string;
  readonly state: DisputeState;
  readonly amount: string;
  readonly currency: string;
  readonly providerStatus: string;
  readonly respondBy: string | null;
  readonly reason: string | null;
  /** Whether `at` shows which of two updates is later. At EximPe and Eximbay it does not. */
  readonly dated: boolean;
  /** The stage at Adyen or Razorpay, counted from 1. See `resolve/staged-disputes.ts`. */
  readonly stage?: number;
  /** Adyen's update ends its `own` stage, or whichever stage is `current` at its time. */
  readonly endsStage?: 'own' | 'current';
  /** How far along EximPe's open status is. An unknown status has 0. See `resolve/dispute-precedence.ts`. */
  readonly progress?: number;
  /** When the case was raised, according to this update from EximPe. See `resolve/undated-disputes.ts`. */
  readonly createdAt?: string;
  /**
   * How many balance transactions Stripe lists for the dispute, and how much they show as returned. The amount is null
   * if it cannot be known. See `resolve/partly-returned-disputes.ts`.
   */
  readonly balanceTransactions?: { readonly count: number; readonly returned: string | null };
  /** The fold made this update from a matched reversal. It is never stored. */
  readonly reversed?: true;
}

/** A lost dispute's money has come back, and the provider does not say of which dispute. See `resolve/reversals.ts`. */
export interface ReversalFact extends BaseFact {
  readonly kind: 'dispute_reversal';
  readonly id: string;
  readonly amount: string;
  readonly currency: string;
  readonly providerStatus: string;
}

/** This fact has a reference or aliases and nothing else, so it makes no order by itself. */
export interface ReferenceFact extends BaseFact {
  readonly kind: 'reference';
}

interface HasSeen {
  /** The ids of the relevant events that the order had when the amendment was made. */
  readonly seen: readonly string[];
}

interface TotalChange extends HasSeen {
  readonly amount: string;
  readonly currency: string;
}

/** What an operator changes with an amendment. */
export type Change =
  | ({ readonly sets: 'captured' } & TotalChange)
  | ({ readonly sets: 'refunded' } & TotalChange)
  | ({
      readonly sets: 'dispute';
      readonly id: string;
      readonly state?: DisputeState;
      readonly returned?: string;
    } & HasSeen)
  | { readonly sets: 'reference'; readonly reference: string }
  /** The causes are the texts from `account/causes.ts`. */
  | { readonly sets: 'reviewed'; readonly causes: readonly string[] }
  /** The id is that of the amendment's event. */
  | { readonly sets: 'undone'; readonly id: string };

export type AmendmentFact = BaseFact &
  Change & {
    readonly kind: 'amendment';
    /** This is one more than the highest that the order had, so that no clock decides which amendment is later. */
    readonly sequence: number;
    readonly by: string;
    readonly note: string;
    /**
     * The digest of the report that the total was filled in from, or `CREATES_ORDER_WITHOUT_REPORT`. Only an amendment
     * with this member can make an order that has no provider events.
     */
    readonly file?: string;
  };

/** As an amendment's `file`, this says that it can make an order although it came from no report. */
export const CREATES_ORDER_WITHOUT_REPORT = '';

export interface EventFacts {
  readonly eventId: string;
  readonly facts: readonly Fact[];
  /** The facts come from a replay of an event that had been processed before. */
  readonly replayed?: boolean;
}

export function factsOfEvents(events: readonly EventFacts[]): Fact[] {
  return events.flatMap(({ eventId, facts }) => facts.map((fact) => ({ ...fact, eventId })));
}

export function ofKind<K extends Fact['kind']>(facts: readonly Fact[], kind: K): (Fact & { kind: K })[] {
  return facts.filter((fact): fact is Fact & { kind: K } => fact.kind === kind);
}

export function referencesIn({ reference, fallback, aliases }: References): References {
  return { reference, fallback, aliases };
}
