import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';
import { foldOrder } from '../domain/facts';
import { acmeDescription } from '../support/acme';
import { toBytes } from '../support/payloads';
import { permutations } from '../support/reading';

/** The source has the name of its provider. The provider `acme` is the described one. */
export const sourceFor = (provider, settings = {}, description = acmeDescription()) =>
  sourceOf(provider, { provider, ...settings }, { descriptions: { acme: description } });
export const bodyOf = (content) => ({ bytes: toBytes(content), charset: null });

/** Returns a function that reads a body as a source with these settings would. */
export function reader(provider, settings, description) {
  const source = sourceFor(provider, settings, description);
  return (body) => normalize(source, bodyOf(body));
}

/** Lists the status, the non-zero totals and the anomalies, as in `paid: captured 100.00, multiple_captures`. */
export function summary(order) {
  if (!order) return 'no order';
  const sums = Object.values(order.totals).flatMap(({ net: _, ...totals }) =>
    Object.entries(totals).flatMap(([name, amount]) => (Number(amount) > 0 ? `${name} ${amount}` : [])),
  );
  return [order.status, [...sums, ...order.anomalies].join(', ')].filter(Boolean).join(': ');
}

/**
 * Declares a test for each row of `[title, bodies, expected summary, further members of the order]`. The bodies are the
 * events of the order `o`. They must give the same order in every sequence of arrival, and with one of them repeated.
 */
export function testScenarios(read, rows) {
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
      const results = permutations(events).map((sequence) => JSON.stringify(fold([...sequence, sequence[0]])));
      expect([...new Set(results)]).toEqual([JSON.stringify(order)]);
    },
  );
}

export const PAID = 'paid: captured 100.00';
export const DISPUTED = 'disputed: captured 100.00, disputed 100.00';
export const CHARGED_BACK = 'charged_back: captured 100.00, chargedBack 100.00';
export const partlyRefunded = (amount) => `partially_refunded: captured 100.00, refunded ${amount}`;
export const refundPending = (amount) => `refund_in_progress: captured 100.00, refundPending ${amount}`;
export const withDispute = (state, more) => ({ disputes: [{ state, ...more }] });
export const amountOf = (event) => event.orders[0].facts[0].amount;
