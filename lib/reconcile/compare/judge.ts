import { getFacts } from '../../../lambda/aws/orders/order-store';
import { isoDecimals } from '../../../lambda/domain/currencies';
import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import { decimalsIn } from '../../../lambda/domain/money';
import type { Order } from '../../../lambda/domain/order';
import { groupsByKey } from '../../../lambda/domain/ranking';
import { once } from '../../../lambda/runtime/once';
import type { Deployment } from '../../operator/deployment';
import { type Claim, hasMoney } from '../claim';
import type { Difference, Finding, Gap } from '../finding';
import { type Report, TOTALS } from '../report/reports';
import { written } from './amounts';
import { compareMovements } from './movements';
import { hasNewsAfter } from './period';
import { compareTotals, sumOf } from './totals';

export type Rows = readonly [Claim, ...Claim[]];

export interface Judging {
  readonly deployment: Deployment;
  readonly report: Report;
  readonly until: string | undefined;
}

function findingOn(result: Finding['result'], claim: Claim, more: Partial<Finding> = {}): Finding {
  const { line, source = null, orderId = null, reference = null, currency = null, problem = null } = claim;
  return {
    result,
    line,
    source,
    orderId,
    reference,
    currency,
    what: null,
    file: null,
    payhook: null,
    reason: problem,
    ...more,
  };
}

/** The lines for the rows of one key, beside the orders that payhook has for it. */
export async function judge(rows: Rows, [order, ...others]: readonly Order[], judging: Judging): Promise<Finding[]> {
  // The sum of the other rows would be only a part.
  const unreadable = rows.filter(({ problem }) => problem);
  if (unreadable.length > 0) return unreadable.map((claim) => findingOn('unreadable', claim));
  if (!order) return [withoutOrder(rows, judging.report)];

  const { deployment, report, until } = judging;
  const orders = [order, ...others] as const;
  const own = [...new Set(orders.flatMap(({ totals }) => Object.keys(totals)))];
  const byCurrency = groupsByKey(rows, ({ currency }) => currency ?? (own.length === 1 ? own[0] : undefined));
  const unplaced = byCurrency.get(undefined)?.find(hasMoney);
  if (unplaced) {
    const reason = `it names no currency, and the order has ${own.join(' and ') || 'none'}. Add --currency`;
    return [findingOn('unreadable', unplaced, { reason })];
  }
  // Rows that have nothing, and in another currency than the order's, still say that it has nothing.
  if (!rows.some(hasMoney) && !own.some((currency) => byCurrency.has(currency)))
    for (const currency of own) byCurrency.set(currency, [...rows]);

  const facts = once(async (): Promise<Fact[]> => factsOfEvents(await getFacts(deployment.orders, order)));
  const differences: Difference[] = [];
  for (const [currency, claims] of byCurrency)
    if (currency)
      differences.push(
        ...(await (report.kinds ? compareMovements : compareTotals)({ report, currency, claims, orders, facts })),
      );

  const [first] = rows;
  const subject =
    first.orderId === undefined
      ? {}
      : { orderId: order.orderId, reference: order.reference ?? first.reference ?? null };
  if (differences.length === 0)
    return [...byCurrency].map(([currency = null, [claim]]) => findingOn('matched', claim, { ...subject, currency }));
  const result = until !== undefined && (await hasNewsAfter(deployment, orders, until)) ? 'newer' : 'differs';
  const key = { source: order.source, orderId: order.orderId };
  return differences.map(({ line, currency, what, file, payhook, reason = null, flags }) => {
    const [inFile = null, ours = null] = [file, payhook].map((units) =>
      units === null ? null : written(units, currency),
    );
    const unknown = what === 'captured' && payhook === null && flags && first.orderId !== undefined && !report.kinds;
    const totals = unknown ? recordable('captured', file, currency) : [];
    return findingOn(result, first, {
      ...{ ...subject, line, currency, what, file: inFile, payhook: ours, reason },
      fix: flags ? { ...key, flags } : undefined,
      gap: totals.length > 0 ? { ...key, line, missing: false, totals } : undefined,
    });
  });
}

function withoutOrder(rows: Rows, report: Report): Finding {
  const first = rows.find(hasMoney);
  if (!first) return findingOn('matched', rows[0]);
  const { line, source, orderId, reference, byAlias, currency = '', movement } = first;
  const what = movement?.what ?? TOTALS.find((total) => first[total]) ?? 'captured';
  const byCurrency = groupsByKey(rows, (claim) => claim.currency ?? '');
  const units = movement ? movement.units : (sumOf(byCurrency.get(currency) ?? [], what) ?? null);
  const totals = [...byCurrency]
    .flatMap(([each, claims]) =>
      (['captured', 'refunded'] as const).map((sets) => ({ sets, currency: each, units: sumOf(claims, sets) ?? 0n })),
    )
    .filter((total) => total.units !== 0n);
  const sound = totals.flatMap((total) => recordable(total.sets, total.units, total.currency));
  // Under an alias it would become a second order beside the one that the provider's events make.
  const whole = source && orderId && !byAlias && !report.kinds && sound.length > 0 && sound.length === totals.length;
  return findingOn('missing', first, {
    ...{ what, file: units === null ? null : written(units, currency) },
    gap: whole ? { source, orderId, line, missing: true, reference, totals: sound } : undefined,
  });
}

/** Only an amount above zero that its ISO currency can have. */
function recordable(sets: 'captured' | 'refunded', units: bigint | null, currency: string): Gap['totals'] {
  const amount = units !== null && units > 0n ? written(units, currency) : undefined;
  return amount && decimalsIn(amount) === isoDecimals(currency) ? [{ sets, amount, currency }] : [];
}
