import { getFacts } from '../../../lambda/aws/orders/order-store';
import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import type { Order } from '../../../lambda/domain/order';
import { groupsByKey } from '../../../lambda/domain/ranking';
import { once } from '../../../lambda/runtime/environment';
import type { Deployment } from '../../operator/stack/deployment';
import { type Claim, hasMoney, type Rows } from '../claim';
import { type Difference, type Finding, findingOn } from '../finding';
import type { Report } from '../report/reports';
import { signFits } from '../table/cells';
import { written } from './amounts';
import { givesWholeTotals, recordable, withoutOrder } from './missing';
import { compareMovements } from './movements';
import { hasNewsAfter } from './period';
import { compareTotals } from './totals';

export interface Judging {
  readonly deployment: Deployment;
  readonly report: Report;
  readonly until: string | undefined;
}

/** The lines for the rows of one key, beside the orders that payhook has for it. */
export async function judge(rows: Rows, [order, ...others]: readonly Order[], judging: Judging): Promise<Finding[]> {
  const own = [...new Set([order, ...others].flatMap((each) => Object.keys(each?.totals ?? {})))];
  const currencyOf = ({ currency }: Claim): string | undefined => currency ?? (own.length === 1 ? own[0] : undefined);
  // The sum of the other rows would be only a part.
  const unreadable = rows.flatMap((claim) => {
    const [{ sign }, currency] = [claim, currencyOf(claim)];
    const reason =
      claim.problem ??
      (sign && currency && !signFits(sign, currency) && `an amount in ${currency} has the sign ${sign}`);
    return reason ? findingOn('unreadable', claim, { reason }) : [];
  });
  if (unreadable.length > 0) return unreadable;
  if (!order) return withoutOrder(rows, judging.report);

  const { deployment, report, until } = judging;
  const orders = [order, ...others] as const;
  const byCurrency = groupsByKey(rows, currencyOf);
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
    const unknown = what === 'captured' && payhook === null && flags && givesWholeTotals(rows, report);
    const totals = unknown ? recordable('captured', file, currency) : [];
    return findingOn(result, first, {
      ...{ ...subject, line, currency, what, file: inFile, payhook: ours, reason },
      fix: flags ? { ...key, flags } : undefined,
      gap: totals.length > 0 ? { ...key, line, missing: false, totals } : undefined,
    });
  });
}
