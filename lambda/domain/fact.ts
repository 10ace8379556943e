/** What an event says of one order. Times are ISO 8601 UTC, and amounts decimal strings in major units. */
export type Fact =
  StepFact | CaptureFact | RefundFact | RefundTotalFact | DisputeFact | ReversalFact | ReferenceFact | AmendmentFact;

export type RefundState = 'pending' | 'refunded' | 'failed' | 'reversed';
export type DisputeState = 'open' | 'closed' | 'won' | 'lost';

/** What the shop may know the payment by. */
export interface References {
  /** The store's own reference for the order, where the provider repeats it. */
  readonly reference?: string;
  /**
   * The reference is from a field that shops also use for other things.
   * One event has the order number 1002, and a later one only the customer's id 77: the reference stays 1002.
   */
  readonly fallback?: true;
  readonly aliases?: readonly string[];
}

interface Dated extends References {
  readonly at: string | null;
  readonly amount: string | null;
  readonly currency: string | null;
  /** The event that told it. Not stored: `factsOfEvents` adds it for the fold. */
  readonly eventId?: string;
}

/** One of a buyer's tries to pay, where the provider names them. */
interface OfAttempt {
  /**
   * Card A is authorized and card B is declined: the order is still authorized, because the failure is B's.
   * A failure or a void with no attempt ends them all.
   */
  readonly attempt?: string;
}

/** A step that moves no money. `failure` is a declined authorization or capture, and only the latter has an amount. */
export interface StepFact extends Dated, OfAttempt {
  readonly kind: 'authorization' | 'failure' | 'void';
  /**
   * Of a failure: the id that the payment has as a capture.
   * P1 is captured and then fails: a contradiction. P1 is captured and then P2 fails: none.
   */
  readonly captureId?: string;
  /**
   * Of an authorization: nothing is held, but a payment is under way.
   * A bank debit starts on Monday: the order is authorized and `processing` until it arrives or bounces.
   */
  readonly processing?: true;
  /**
   * Of an authorization: it changes the amount of an earlier one, and so outranks it.
   * 100 is adjusted to 80, and the first notice is retried with a later date: 80 is authorized.
   */
  readonly adjusts?: true;
}

/** Without an id, a capture is known by its amount and time. */
export interface CaptureFact extends Dated, OfAttempt {
  readonly kind: 'capture';
  readonly id: string | null;
  readonly currency: string;
  /**
   * `implied`: 50 is authorized and no event will tell of its capture, so 50 counts until a void or a real capture comes.
   * `failed`: C1 is captured and then bounces, so it no longer counts, until it is `recaptured`.
   */
  readonly state?: 'implied' | 'failed' | 'recaptured';
  /**
   * What was left of the hold, where the provider may give that back and call it a refund.
   * 60 of 100 is captured: 40. Zero proves that nothing is released.
   */
  readonly uncaptured?: string;
  /**
   * All that the provider calls refunded at this time, a release included.
   * 40 is released and 15 refunded: 55.
   */
  readonly refundedSoFar?: string;
  /**
   * This is the notice of the capture that ended the hold.
   * It shows 40 uncaptured and 40 refunded so far: that is a release. With less refunded, there is none.
   */
  readonly endsHold?: true;
}

/** Without an id, a refund is known by its state, amount and time. */
export interface RefundFact extends Dated, OfAttempt {
  readonly kind: 'refund';
  readonly id: string | null;
  readonly state: RefundState;
  readonly currency: string;
  /**
   * Which successes this notice undoes. By default a failure undoes an earlier one, and a pending notice none.
   * R1 succeeds and fails in one second: it stays refunded, unless the failure undoes `same_second` or `any_date`.
   */
  readonly undoes?: 'earlier' | 'same_second' | 'any_date';
  /**
   * When the refund was made, which may be long before this notice of it.
   * Made on Monday and told on Friday: Wednesday's running total has it already.
   */
  readonly createdAt?: string;
  /**
   * The attempt that it gives back, where the provider says that this was never captured.
   * 50 is only held, and is "refunded": that is a void of the attempt, unless a capture of it is known.
   */
  readonly uncapturedAttempt?: string;
  /**
   * Set where the provider may call the release of a hold a refund. The captures and voids tell whether it is one.
   * Until they do, a refund of 40 counts where that is only `possible`, and does not where it is `presumed`.
   */
  readonly release?: 'possible' | 'presumed';
}

/** All that has been refunded up to `at`, without any release. */
export interface RefundTotalFact extends Dated {
  readonly kind: 'refund_total';
  readonly id: string;
  readonly amount: string;
  readonly currency: string;
}

export interface DisputeFact extends Dated {
  readonly kind: 'dispute';
  readonly id: string;
  readonly state: DisputeState;
  readonly amount: string;
  readonly currency: string;
  readonly providerStatus: string;
  readonly respondBy: string | null;
  readonly reason: string | null;
  /**
   * Whether `at` says which of two notices is the later.
   * Lost and then won: dated, it is won. Undated, nobody can tell, so it is lost and flagged.
   */
  readonly dated: boolean;
  /**
   * How far a dispute that goes through several rounds has come, from 1.
   * A chargeback (3) is won and an arbitration (6) opens: it is open, whatever the dates.
   */
  readonly stage?: number;
  /**
   * It closes its `own` stage, or whichever is `current` at its time, so a retry of an open notice cannot reopen that.
   * "The time to defend has run out" names no stage: during a chargeback it loses that, and during an arbitration that.
   */
  readonly endsStage?: 'own' | 'current';
  /**
   * How far on an open status is among the provider's, where 0 is any that we do not know.
   * "New" (-1) and "sent to the bank" (4) are both open and undated: the latter shows.
   */
  readonly progress?: number;
  /**
   * When the case was raised, as of this notice.
   * An undated win of a case from March, and an open notice of one from May: it is open again.
   */
  readonly createdAt?: string;
  /**
   * What the provider's bookings for it, of which there are `count`, say has come back. Null where they cannot say.
   * 100 is withdrawn and 40 reinstated: two balanceTransactions, 40 returned.
   */
  readonly balanceTransactions?: { readonly count: number; readonly returned: string | null };
  /** Not stored: the fold makes a notice of each reversal that it has matched. */
  readonly reversed?: true;
}

/** A lost dispute's money has come back. It has an id of its own, and only its amount says which dispute that was. */
export interface ReversalFact extends Dated {
  readonly kind: 'dispute_reversal';
  readonly id: string;
  readonly amount: string;
  readonly currency: string;
  readonly providerStatus: string;
}

/** Tells a reference or aliases and nothing else, so it makes no order. */
export interface ReferenceFact extends Dated {
  readonly kind: 'reference';
}

interface TotalChange {
  readonly amount: string;
  readonly currency: string;
  readonly seen: readonly string[];
}

/** What a person changes. `seen` has the events that bore on it at the time, and `causes` the anomalies' causes. */
export type Change =
  | ({ readonly sets: 'captured' } & TotalChange)
  | ({ readonly sets: 'refunded' } & TotalChange)
  | {
      readonly sets: 'dispute';
      readonly id: string;
      readonly state?: DisputeState;
      readonly returned?: string;
      readonly seen: readonly string[];
    }
  | { readonly sets: 'reviewed'; readonly causes: readonly string[] }
  | { readonly sets: 'undone'; readonly id: string };

export type AmendmentFact = Dated &
  Change & {
    readonly kind: 'amendment';
    /** One more than the highest that its author saw, so that no clock decides which is the later. */
    readonly sequence: number;
    readonly by: string;
    readonly note: string;
    /** The digest of the report that it was filled in from, or empty where it corrects such an order. Only these make an order. */
    readonly file?: string;
  };

export interface EventFacts {
  readonly eventId: string;
  readonly facts: readonly Fact[];
  /** They come from a replay of an event that had been processed before. */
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
