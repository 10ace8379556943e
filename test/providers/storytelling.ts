import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';
import { acmeDescription } from '../support/acme';
import { toBytes } from '../support/payloads';
import { permutations } from '../support/reading';

export function reader(provider, settings = {}, description = acmeDescription()) {
  const source = sourceOf(provider, { provider, ...settings }, { descriptions: { acme: description } });
  return (body) => normalize(source, { bytes: toBytes(body), charset: null });
}

/** As in `paid: captured 100.00, multiple_captures`: the status, the totals that are not zero, and the anomalies. */
export function summary(order) {
  if (!order) return 'no order';
  const sums = Object.values(order.totals).flatMap(({ net: _, ...totals }) =>
    Object.entries(totals).flatMap(([name, amount]) => (Number(amount) > 0 ? `${name} ${amount}` : [])),
  );
  return [order.status, [...sums, ...order.anomalies].join(', ')].filter(Boolean).join(': ');
}

export function stories(read, rows) {
  test.each(rows.map(([title, bodies, expected, more = {}]) => ({ title, bodies, expected, more })))(
    '$title',
    ({ bodies, expected, more }) => {
      const events = bodies.map(read);
      expect(events.flatMap(({ reason }) => reason ?? [])).toEqual([]);
      expect([...new Set(events.flatMap(({ orders }) => orders.map(({ orderId }) => orderId)))]).toEqual(['o']);
      const fold = (some) => foldOrder(some.flatMap(({ orders }) => orders.flatMap(({ facts }) => facts)));
      const order = fold(events);
      expect(summary(order)).toBe(expected);
      expect(order ?? {}).toMatchObject(more);
      const endings = permutations(events).map((sequence) => JSON.stringify(fold([...sequence, sequence[0]])));
      expect([...new Set(endings)]).toEqual([JSON.stringify(order)]);
    },
  );
}

export const PAID = 'paid: captured 100.00';
export const DISPUTED = 'disputed: captured 100.00, disputed 100.00';
export const CHARGED_BACK = 'charged_back: captured 100.00, chargedBack 100.00';
export const partly = (amount) => `partially_refunded: captured 100.00, refunded ${amount}`;
export const pending = (amount) => `refund_in_progress: captured 100.00, refundPending ${amount}`;
export const dispute = (state, more) => ({ disputes: [{ state, ...more }] });
export const amountOf = (event) => event.orders[0].facts[0].amount;
