// This is the first half of the fold. It turns the provider's facts into one plain record for each piece of money.

import {
  type CaptureFact,
  type Fact,
  ofKind,
  type ReturnedPaymentFact,
  type ReversalFact,
  type StepFact,
} from '../../fact';
import type { Amendments } from '../amendments';
import { type Authorization, effectiveAuthorization } from './adjusted-authorizations';
import { liveAuthorizations } from './attempts';
import { type Capture, resolveCaptures } from './captures';
import { type ResolvedDispute, resolveDisputes } from './disputes';
import { type ResolvedRefunds, resolveRefunds } from './refunds';
import { withoutReleasedHolds } from './released-holds';
import { withReversalsAsWins } from './reversals';

/** One payment as its provider reported it, with each capture, refund and dispute exactly once. */
export interface Payment extends ResolvedRefunds {
  /**
   * The facts behind the records, where a released hold has become a void and a matched reversal a win. The checks
   * of an amendment resolve a part of them again, to learn what its author saw.
   */
  readonly facts: readonly Fact[];
  /** Every authorization that was reported, live or not. */
  readonly authorizations: readonly StepFact[];
  readonly liveAuthorizations: readonly StepFact[];
  /** The authorization whose amount applies. */
  readonly authorized: Authorization | undefined;
  readonly voids: readonly StepFact[];
  readonly failures: readonly StepFact[];
  readonly captures: readonly Capture[];
  /** Adyen's reports that a capture failed after it had succeeded. */
  readonly failedCaptures: readonly CaptureFact[];
  readonly returnedPayments: readonly ReturnedPaymentFact[];
  readonly disputes: readonly ResolvedDispute[];
  readonly unmatchedReversals: readonly ReversalFact[];
  /** One of the events says that this is test money. */
  readonly isTest: boolean;
}

/** The amended outcomes are needed for one thing only: a reversal may repeat a win that an operator has recorded. */
export function resolvePayment(reported: readonly Fact[], amendedOutcomes: Amendments['outcomes']): Payment {
  const facts = withReversalsAsWins(withoutReleasedHolds(reported), amendedOutcomes);
  const authorizations = ofKind(facts, 'authorization');
  const voids = ofKind(facts, 'void');
  const failures = ofKind(facts, 'failure');
  const failedCaptures = ofKind(facts, 'capture').filter(({ state }) => state === 'failed');
  return {
    facts,
    authorizations,
    liveAuthorizations: liveAuthorizations(authorizations, [...voids, ...failures, ...failedCaptures]),
    authorized: effectiveAuthorization(authorizations),
    voids,
    failures,
    captures: resolveCaptures(facts),
    failedCaptures,
    ...resolveRefunds(facts),
    returnedPayments: ofKind(facts, 'payment_returned'),
    disputes: resolveDisputes(ofKind(facts, 'dispute')),
    unmatchedReversals: ofKind(facts, 'dispute_reversal'),
    isTest: reported.some(({ test }) => test),
  };
}
