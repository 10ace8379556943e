// To fold an order is to work out its state from all of its facts. The fold has two halves:
//
// 1. `resolve/` turns what the providers reported into plain captures, refunds and disputes. Providers repeat
//    themselves, leave out ids and call things by other names, and each such habit has a module there.
// 2. `account/` adds those records up, applies the operator's amendments, and finds the status and the anomalies.
//
// Webhooks arrive late, twice and out of order. So no rule may depend on where a fact is in the list, or on how often
// it is there. Where a rule picks one of several facts, it ranks them by their content (see `../ranking.ts`).

import type { Fact } from '../fact';
import type { OrderContext, OrderState } from '../order';
import { ledgerOf } from './account/ledger';
import { orderStateOf } from './account/order-state';
import { statusOf } from './account/status';

/** Returns the order's state, or null if the facts make no order, as a reference alone does not. */
export function foldOrder(facts: readonly Fact[], context: OrderContext = {}): OrderState | null {
  const ledger = ledgerOf(facts);
  const status = statusOf(ledger);
  return status ? orderStateOf(ledger, status, context) : null;
}
