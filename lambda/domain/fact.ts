/** What an event says of one order. Times are ISO 8601 UTC, and amounts decimal strings in major units. */
export type Fact = StepFact | CaptureFact | RefundFact | RefundTotalFact | DisputeFact | ReferenceFact | AmendmentFact;

export type RefundState = 'pending' | 'refunded' | 'failed' | 'reversed';
export type DisputeState = 'open' | 'closed' | 'won' | 'lost';

interface Dated {
  readonly at: string | null;
  readonly amount: string | null;
  readonly currency: string | null;
  /** The store's own reference for the order, where the provider repeats it. */
  readonly reference?: string;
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
}

/** Without an id, a refund is known by its state, amount and time. */
export interface RefundFact extends Dated {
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
  readonly heldAttempt?: string;
}

/** All that has been refunded up to `at`. */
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
}

/** Tells the store's reference and nothing else, so it makes no order. */
export interface ReferenceFact extends Dated {
  readonly kind: 'reference';
}

/** What a person changes. `seen` has the events that bore on it at the time, and `causes` the anomalies' causes. */
export type Change =
  | { readonly sets: 'captured'; readonly amount: string; readonly currency: string; readonly seen: readonly string[] }
  | { readonly sets: 'dispute'; readonly id: string; readonly state: DisputeState; readonly seen: readonly string[] }
  | { readonly sets: 'reviewed'; readonly causes: readonly string[] }
  | { readonly sets: 'undone'; readonly id: string };

export type AmendmentFact = Dated &
  Change & {
    readonly kind: 'amendment';
    /** One more than the highest that its author saw, so that no clock decides which is the later. */
    readonly sequence: number;
    readonly by: string;
    readonly note: string;
  };

export interface EventFacts {
  readonly eventId: string;
  readonly facts: readonly Fact[];
}

export function factsOfEvents(events: readonly EventFacts[]): Fact[] {
  return events.flatMap(({ eventId, facts }) => facts.map((fact) => ({ ...fact, eventId })));
}

export function ofKind<K extends Fact['kind']>(facts: readonly Fact[], kind: K): (Fact & { kind: K })[] {
  return facts.filter((fact): fact is Fact & { kind: K } => fact.kind === kind);
}
