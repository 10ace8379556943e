// This module compares a whole report with payhook's orders. It is the entry point of the folder, for all reports.
//
// 1. Each row gets its source (`row-source.ts`), and the rows are grouped by their order id or reference.
// 2. The orders of each group are read (`order-lookup.ts`) and compared with its rows (`compare-group.ts`).
// 3. With `--since` and `--until`, the orders that a totals report lacks are added (`period.ts`).
//
// For example, lines 2 and 5 have 60 and 40 captured for order A, and line 3 has 5 for order Z. If payhook has A with
// 100 captured and has no Z, there are two findings: line 2 is `matched`, and line 3 is `missing`.

import { keyText } from '../../../lambda/domain/order';
import { groupBy, sortedBy } from '../../../lambda/domain/ranking';
import { chunksOf, mapLimited } from '../../../lambda/runtime/concurrency';
import type { Deployment } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import type { Finding } from '../finding';
import type { ParsedReport } from '../report/read-report';
import type { ReportRow } from '../report-row';
import { compareGroup } from './compare-group';
import { withHint } from './missing';
import { lookUpOrders } from './order-lookup';
import { extraOrders } from './period';
import { defaultSourceOf, withSource } from './row-source';

/** DynamoDB takes at most this many keys in one batch get. */
const BATCH_SIZE = 100;
const BATCHES_AT_ONCE = 4;
const GROUPS_AT_ONCE = 8;
/** Only this many missing ids are looked for in other places, because each search takes three calls. */
const MAX_HINTS = 50;
/** A cell that does not have this form cannot be a source's name, so it is not used in a table's key. */
const SOURCE_NAME = /^[\w-]{1,40}$/;

export interface CompareOptions {
  readonly source?: string;
  readonly since?: string;
  readonly until?: string;
  /** With `all`, the lines that match are kept as findings. Without it they are only counted. */
  readonly all?: boolean;
  onProgress(stage: string, done: number, total: number): void;
}

export interface Comparison {
  /** The findings, in the order of the file's lines. */
  readonly findings: readonly Finding[];
  /** The number of findings for each result and currency, under keys such as `differs EUR`. */
  readonly counts: ReadonlyMap<string, number>;
}

/** Compares a report with the orders, and changes nothing. */
export async function compare(
  deployment: Deployment,
  parsed: ParsedReport,
  options: CompareOptions,
): Promise<Comparison> {
  const { since, until, onProgress } = options;
  const { report } = parsed;
  const source = await defaultSourceOf(deployment, parsed, options.source);
  const sources = await knownSources(deployment);
  const findings: Finding[] = [];
  const counts = new Map<string, number>();
  function record(finding: Finding): void {
    const key = `${finding.result} ${finding.currency ?? ''}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (options.all || finding.result !== 'matched') findings.push(finding);
  }

  const rows = parsed.rows.map((row) => withSource(row, source, sources));
  await resolveKeys(deployment, rows);
  const groups = groupBy(rows, groupKeyOf);
  // A movements report lists only some of an order's transactions, so it cannot show that an order is `extra`.
  const listsExtraOrders = since !== undefined && until !== undefined && !report.movementKinds;
  const ordersInFile = new Set<string>();
  let done = 0;
  await mapLimited(chunksOf(groups, BATCH_SIZE), BATCHES_AT_ONCE, async (batch) => {
    const withKeys = batch.filter(([first]) => canLookUp(first));
    const found = await lookUpOrders(
      deployment.orders,
      withKeys.map(([first]) => first),
    );
    const ordersByGroup = new Map(withKeys.map((group, i) => [group, found[i] ?? []]));
    if (listsExtraOrders) for (const order of found.flat()) ordersInFile.add(keyText(order));
    const findingsByGroup = await mapLimited(batch, GROUPS_AT_ONCE, (group) =>
      compareGroup(group, ordersByGroup.get(group) ?? [], { deployment, report, until }),
    );
    findingsByGroup.flat().forEach(record);
    done += batch.length;
    onProgress('Comparing', done, groups.length);
  });
  if (listsExtraOrders) {
    const extra = await extraOrders(deployment, { source, since, until }, (key) => ordersInFile.has(keyText(key)));
    extra.forEach(record);
  }

  // An `extra` order has no line, and comes last.
  const sorted = sortedBy(findings, ({ line, source, orderId }) => [line ?? Number.MAX_VALUE, `${source} ${orderId}`]);
  const missing = [...sorted.entries()].filter(([, { result }]) => result === 'missing').slice(0, MAX_HINTS);
  await mapLimited(missing, GROUPS_AT_ONCE, async ([index, finding]) => {
    sorted[index] = await withHint(deployment.orders, sources, finding);
  });
  return { findings: sorted, counts };
}

/** An order id can be looked up only with its source. A reference can be looked up without one. */
function canLookUp({ source, orderId, reference }: ReportRow): boolean {
  if (orderId === undefined) return reference !== undefined;
  return source !== undefined && SOURCE_NAME.test(source);
}

/** A row that cannot be looked up forms a group of its own. */
function groupKeyOf(row: ReportRow): string {
  const { source = '', orderId, reference, line } = row;
  if (!canLookUp(row)) return String(line);
  return orderId === undefined ? `${source}\nreference\n${reference}` : `${source}\norder\n${orderId}`;
}

/**
 * Replaces, in place, each alias or padded key with the order's own id or reference. The rows of one order must be
 * added up, and they may identify it in different ways: by the ids of two Stripe charges, or as `A` and as `A `.
 */
async function resolveKeys({ orders }: Deployment, rows: ReportRow[]): Promise<void> {
  const unresolved = [...rows.entries()].filter(([, row]) => canLookUp(row) && (row.byAlias || row.rawKey));
  await mapLimited(chunksOf(unresolved, BATCH_SIZE), BATCHES_AT_ONCE, async (batch) => {
    const found = await lookUpOrders(
      orders,
      batch.map(([, row]) => row),
    );
    for (const [i, [index, row]] of batch.entries()) {
      const [order] = found[i] ?? [];
      if (!order) continue;
      const key = row.orderId === undefined ? { reference: order.reference ?? undefined } : { orderId: order.orderId };
      rows[index] = { ...row, ...key, byAlias: undefined, rawKey: undefined };
    }
  });
}
