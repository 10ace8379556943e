// When the verification of an EximPe payment expires, all of that payment goes back to the buyer.

import { sum } from './books';

const centsIn = (state, refunds) => sum(refunds.map((refund) => (refund.state === state ? refund.cents : 0)));

/**
 * Returns the order's `pending` and `refunded` totals once the expiry is counted. `paid` is the amount of the expired
 * payment, or null if it is unknown. `total` is the amended captured total, if there is one.
 */
export function afterExpiry({ expiry, captures, refunds, pending, refunded }, total) {
  if (!expiry) return { pending, refunded };
  const others = [...captures].filter(([id]) => id !== expiry.id).map(([, cents]) => cents);
  const isOnlyPayment = others.length === 0;
  const sameMoney = refunds.filter(({ payment }) => isOnlyPayment || payment === expiry.id);
  // Beside another payment, an amended total does not say whose amount was wrong. It only supplies a missing one.
  const reported = captures.get(expiry.id) ?? null;
  const paid = total && (isOnlyPayment || reported === null) ? total.cents - sum(others) : reported;
  const repaid = centsIn('refunded', sameMoney);
  return {
    pending: pending - centsIn('pending', sameMoney),
    refunded: refunded + Math.max(0, (paid ?? 0) - repaid),
    isOnlyPayment,
    paid,
    repaid,
  };
}

/**
 * Says whether an expiry that the amendment had not seen conflicts with its refunded total. Returns undefined if the
 * model accepts either answer: the amount paid is unknown, and the total covers the payment's reported refunds.
 */
export function conflictsWithExpiry({ expiry }, { refunded, paid, repaid }, { refunded: total, seen }) {
  if (!expiry || seen.includes(expiry.eventId)) return false;
  if (total < refunded) return true;
  return paid === null && (repaid === 0 || undefined);
}
