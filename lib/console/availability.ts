// This module says what a reference's page shows beside the totals. Every figure and every reason for a review comes from
// the functions behind `payhook check`, so the page cannot disagree with that command.

import {
  availableOf,
  checkOrders,
  type ReviewReason,
  totalAvailable,
  underSeveralSources,
} from '../../lambda/domain/check';
import { decimalsIn, formatAmount } from '../../lambda/domain/money';
import { type Anomaly, type Order, type OrderKey, unreviewed } from '../../lambda/domain/order';
import { type OrderSummary, summarize } from '../../lambda/domain/summary';

export interface Available {
  readonly currency: string;
  /** The amount leaves test money out. It is null if a payment's amount is unknown. */
  readonly amount: string | null;
  /** A check in this currency says `review` for these reasons, whatever is due. */
  readonly reasons: readonly ReviewReason[];
}

export interface Availability {
  readonly available: readonly Available[];
  /** This counts the payments that are test money. */
  readonly testCount: number;
  /** Nobody has reported how much these real payments paid. */
  readonly amountUnknown: readonly OrderKey[];
  /** These real payments have anomalies that nobody has reviewed. */
  readonly unreviewed: readonly (OrderKey & { readonly anomalies: readonly Anomaly[] })[];
  /** Each group is one payment under several sources. Test money is here too, because the totals include it. */
  readonly underSeveralSources: readonly (readonly OrderKey[])[];
}

/** This is ISO 4217's code for no currency. Whether a payment's amount is unknown does not depend on the currency. */
const NO_CURRENCY = 'XXX';

/** A check without any of these options counts every real payment. */
const NO_OPTIONS = { sources: undefined, since: undefined, linked: false, test: false };

const keyOf = ({ source, orderId }: Order): OrderKey => ({ source, orderId });

export function availabilityOf({ reference, orders, totals }: OrderSummary): Availability {
  const real = orders.filter(({ test }) => !test);
  // A currency that only test money has is shown only if there is no real payment.
  const shownTotals = real.length > 0 ? summarize(reference, real).totals : totals;

  const available = Object.entries(shownTotals).map(([currency, { refunded }]) => {
    const decimals = decimalsIn(refunded);
    const units = totalAvailable(real, currency);
    const { reasons } = checkOrders({ reference, currency, decimals, due: 0n, ...NO_OPTIONS }, orders);
    return { currency, amount: units === null ? null : formatAmount(units, decimals), reasons };
  });

  return {
    available,
    testCount: orders.length - real.length,
    amountUnknown: real.filter((order) => availableOf(order, NO_CURRENCY) === null).map(keyOf),
    unreviewed: real
      .map((order) => ({ ...keyOf(order), anomalies: unreviewed(order) }))
      .filter(({ anomalies }) => anomalies.length > 0),
    underSeveralSources: underSeveralSources(reference, orders).map((group) => group.map(keyOf)),
  };
}
