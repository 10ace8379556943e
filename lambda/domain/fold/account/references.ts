// The shop's own order number, and the payment's other ids.
//
// Who: Most providers repeat the shop's number in some events. Stripe, Razorpay and EximPe also have a fallback field.
// At Eximbay the order's id is the shop's number. EBP never reports it.
// Problem: The events of one order can give different references. If the shop ships 1001 and the reference then becomes
// 1002, one payment has paid for two orders.
// Rule: The first of these that exists gives the reference:
// 1. The latest `payhook amend --reference`.
// 2. The provider's events. Its main field outranks a fallback field, and among equals the latest event applies. Events
//    about a failed attempt count only if no other event gives a reference.
// 3. A row that `reconcile --fill` recorded.
// 4. The source's default, which at Eximbay is the order's id.
// If the provider's best field has had several values, the order is `contradicted` until an operator sets the reference.
// Example: A Stripe charge has the `metadata.order_id` 1001, and its Checkout Session the `client_reference_id` 77. The
// reference is 1001. If the metadata is then changed to 1002, the reference is 1002 and the order is flagged.

import type { Fact } from '../../fact';
import { MAX_ALIASES } from '../../order';
import { highest, type Rank } from '../../ranking';
import { secondOf } from '../../time';
import type { Payment } from '../resolve/payment';
import type { Contradiction } from './causes';
import type { Ledger } from './ledger';

type ReferringFact = Fact & { readonly reference: string };

const hasReference = (fact: Fact): fact is ReferringFact => fact.reference !== undefined;

export function referenceOf({ payment, amendments }: Ledger, sourceDefault: string | undefined): string | null {
  return (
    amendments.reference ??
    bestOf(outsideFailedAttempts(payment)) ??
    bestOf(payment.facts) ??
    bestOf(amendments.fills) ??
    sourceDefault ??
    null
  );
}

/** Whether the shop itself has said which of its orders this payment is for, so that no buyer can have chosen it. */
export function isLinked({ amendments }: Ledger): boolean {
  return amendments.reference !== undefined;
}

/**
 * A main field that replaces a fallback field is not flagged, because an ordinary Stripe Checkout looks the same. Its
 * session often has the customer's id in `client_reference_id`, and may arrive before the charge.
 */
export function referenceConflicts(ledger: Ledger): Contradiction[] {
  if (isLinked(ledger)) return [];
  const referring = outsideFailedAttempts(ledger.payment).filter(hasReference);
  const inMainField = referring.filter(({ fallback }) => !fallback);
  const inBestField = inMainField.length > 0 ? inMainField : referring;
  const values = new Set(inBestField.map(({ reference }) => reference));
  return values.size > 1 ? Array.from(values, (reference) => ({ kind: 'several_references', reference })) : [];
}

function bestOf(facts: readonly Fact[]): string | undefined {
  const rank = ({ fallback, at, reference }: ReferringFact): Rank => [Number(!fallback), secondOf(at), reference];
  return highest(facts.filter(hasReference), rank)?.reference;
}

/** A buyer whose card is declined may change the basket and try again, and the shop may then pass another number. */
function outsideFailedAttempts({ facts, failures, captures }: Payment): Fact[] {
  const failedAttempts = new Set(failures.flatMap(({ attempt }) => attempt ?? []));
  // Razorpay can capture a payment that it has reported as failed, and a Stripe debit can bounce after its capture.
  for (const { attempt } of captures) if (attempt !== undefined) failedAttempts.delete(attempt);
  const isOfFailedAttempt = (fact: Fact): boolean =>
    fact.kind === 'failure' || ('attempt' in fact && fact.attempt !== undefined && failedAttempts.has(fact.attempt));
  return facts.filter((fact) => !isOfFailedAttempt(fact));
}

export function aliasesOf({ payment }: Ledger): string[] {
  const distinct = new Set(payment.facts.flatMap(({ aliases = [] }) => aliases));
  return [...distinct].sort().slice(0, MAX_ALIASES);
}
