import { keyText } from '../../../lambda/domain/order';
import { groupBy, sortedBy } from '../../../lambda/domain/ranking';
import { chunksOf, mapLimited } from '../../../lambda/runtime/concurrency';
import type { Deployment } from '../../operator/stack/deployment';
import { knownSources } from '../../operator/stack/sources';
import type { Claim } from '../claim';
import type { Finding } from '../finding';
import type { ReadReport } from '../report/read-report';
import { judge } from './judge';
import { withLead } from './missing';
import { extraOrders } from './period';
import { ordersOf, sourceFor, withSource } from './subjects';

/** The most keys of one batch get. */
const BATCH = 100;
const BATCHES_AT_ONCE = 4;
const JUDGED_AT_ONCE = 8;
/** How many missing orders are looked for in other places. Each takes three calls. */
const LEADS = 50;

export interface CompareOptions {
  readonly source?: string;
  readonly since?: string;
  readonly until?: string;
  /** Whether the lines that match are kept, and not only counted. */
  readonly all?: boolean;
  onProgress(stage: string, done: number, total: number): void;
}

export interface Comparison {
  /** In the order of the file. */
  readonly findings: readonly Finding[];
  /** How many lines each result has in each currency, by `result currency`. */
  readonly counts: ReadonlyMap<string, number>;
}

/** Holds a report against the orders, and changes nothing. */
export async function compare(deployment: Deployment, read: ReadReport, options: CompareOptions): Promise<Comparison> {
  const { since, until, onProgress } = options;
  const { report } = read;
  const [source, sources] = [await sourceFor(deployment, read, options.source), await knownSources(deployment)];
  const findings: Finding[] = [];
  const counts = new Map<string, number>();
  function keep(finding: Finding): void {
    const key = `${finding.result} ${finding.currency ?? ''}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
    if (options.all || finding.result !== 'matched') findings.push(finding);
  }

  const claims = await withOrderIds(
    deployment,
    read.claims.map((claim) => withSource(claim, source, sources)),
  );
  const groups = groupBy(claims, keyOf);
  const period = since !== undefined && until !== undefined && !report.kinds ? { source, since, until } : undefined;
  const inFile = new Set<string>();
  let done = 0;
  await mapLimited(chunksOf(groups, BATCH), BATCHES_AT_ONCE, async (batch) => {
    const known = batch.filter(([first]) => isPlaced(first));
    const found = await ordersOf(
      deployment.orders,
      known.map(([first]) => first),
    );
    const orders = new Map(known.map((rows, i) => [rows, found[i] ?? []]));
    if (period) for (const order of found.flat()) inFile.add(keyText(order));
    const judged = await mapLimited(batch, JUDGED_AT_ONCE, (rows) =>
      judge(rows, orders.get(rows) ?? [], { deployment, report, until }),
    );
    judged.flat().forEach(keep);
    done += batch.length;
    onProgress('Comparing', done, groups.length);
  });
  if (period) (await extraOrders(deployment, period, (key) => inFile.has(keyText(key)))).forEach(keep);
  const inOrder = sortedBy(findings, ({ line, source, orderId }) => [line ?? Number.MAX_VALUE, `${source} ${orderId}`]);
  const missing = [...inOrder.entries()].filter(([, { result }]) => result === 'missing').slice(0, LEADS);
  await mapLimited(missing, JUDGED_AT_ONCE, async ([place, finding]) => {
    inOrder[place] = await withLead(deployment.orders, sources, finding);
  });
  return { findings: inOrder, counts };
}

function isPlaced({ source, orderId, reference }: Claim): boolean {
  return orderId === undefined ? reference !== undefined : source !== undefined && /^[\w-]{1,40}$/.test(source);
}

function keyOf(claim: Claim): string {
  const { source = '', orderId, reference, line } = claim;
  if (!isPlaced(claim)) return String(line);
  return orderId === undefined ? `${source}\nreference\n${reference}` : `${source}\norder\n${orderId}`;
}

/** Rows of one order can name it in several ways, by an alias or with spaces around the id. They must be added up. */
async function withOrderIds({ orders }: Deployment, claims: Claim[]): Promise<Claim[]> {
  const unsure = [...claims.entries()].filter(([, claim]) => isPlaced(claim) && (claim.byAlias || claim.spelt));
  await mapLimited(chunksOf(unsure, BATCH), BATCHES_AT_ONCE, async (batch) => {
    const found = await ordersOf(
      orders,
      batch.map(([, claim]) => claim),
    );
    for (const [i, [place, claim]] of batch.entries()) {
      const [order] = found[i] ?? [];
      const exact =
        claim.orderId === undefined ? { reference: order?.reference ?? undefined } : { orderId: order?.orderId };
      if (order) claims[place] = { ...claim, ...exact, byAlias: undefined, spelt: undefined };
    }
  });
  return claims;
}
