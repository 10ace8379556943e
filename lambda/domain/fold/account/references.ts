// The shop's own order number, and the payment's other ids.
//
// Who: Most providers repeat the shop's number in some events. Stripe and Razorpay also have a fallback field, which
// shops use for other things too.
// Problem: The events of one order can give different references.
// Rule: The provider's events outrank a filled report. Its main field outranks a fallback field. Among equals, the
// latest event applies.
// Example: A Stripe charge has the `metadata.order_id` 1002. A later Checkout Session has only the `client_reference_id`
// 77, which is the customer's id. The reference stays 1002.

import type { Fact } from '../../fact';
import { MAX_ALIASES } from '../../order';
import { highest, type Rank } from '../../ranking';
import { secondOf } from '../../time';
import type { Ledger } from './ledger';

export function referenceOf({ payment, amendments }: Ledger): string | null {
  const candidates = [...payment.facts, ...amendments.fills].filter(({ reference }) => reference !== undefined);
  return highest(candidates, rankOfReference)?.reference ?? null;
}

function rankOfReference({ kind, at, reference = '', fallback }: Fact): Rank {
  return [Number(kind !== 'amendment'), Number(!fallback), secondOf(at), reference];
}

export function aliasesOf({ payment }: Ledger): string[] {
  const distinct = new Set(payment.facts.flatMap(({ aliases = [] }) => aliases));
  return [...distinct].sort().slice(0, MAX_ALIASES);
}
