import { createHash } from 'node:crypto';
import { take } from '../../lambda/aws/client/index-reads';
import { put, query } from '../../lambda/aws/client/table';
import { getOrders } from '../../lambda/aws/orders/order-queries';
import { getFacts } from '../../lambda/aws/orders/order-store';
import { listedUnder } from '../../lambda/aws/orders/references';
import { FORMAT } from '../../lambda/aws/schema';
import { type Change, type Fact, factsOfEvents, ofKind } from '../../lambda/domain/fact';
import { ledgerOf } from '../../lambda/domain/fold/account/ledger';
import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { keyText, type OrderKey } from '../../lambda/domain/order';
import { groupBy } from '../../lambda/domain/ranking';
import { capturedOf } from '../../lambda/domain/summary';
import { mapLimited } from '../../lambda/runtime/concurrency';
import { getIndexedEvents } from '../operator/events/event-queries';
import { amendmentOf, awaitAmendment, storeAmendment } from '../operator/orders/amend';
import { seenFor } from '../operator/orders/amendment-request';
import { type Deployment, requireFormat3 } from '../operator/stack/deployment';
import type { Gap } from './finding';

const AT_ONCE = 16;

/** The author and the file of a fill or an undo. */
export interface FillContext {
  readonly by: string;
  /** The file's name, for the amendments' notes. */
  readonly name: string;
  /** The digest of the file's content, by which `--undo` finds the amendments. */
  readonly digest: string;
  onProgress(stage: string, done: number, total: number): void;
}

/**
 * An entry in the list of the amendments that a file has made. It is written before its amendment, so an undo misses
 * none.
 */
interface Fill extends OrderKey {
  /** The id of the amendment's event. */
  readonly entry: string;
}

/** The list is in the orders table. Its key cannot be an order's, because no source's name starts with `#`. */
const partitionOf = (digest: string): string => `#fill#${digest}`;

export function digestOf(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex').slice(0, 32);
}

/**
 * Records each order's gaps as one amendment, so that an interruption leaves no order half filled. Returns the number
 * of amendments that it made.
 */
export async function fill(deployment: Deployment, gaps: readonly Gap[], context: FillContext): Promise<number> {
  const { by, name, digest } = context;
  await requireFormat3(deployment);
  const byOrder = groupBy(gaps, keyText);
  return amendEach(deployment, byOrder, context, async (orderGaps) => {
    const [{ source, orderId, line, missing, reference }] = orderGaps;
    const key = { source, orderId };
    if (missing && (await isAlias(deployment, key))) return undefined;
    const facts = await factsOf(deployment, key);
    // An event may have arrived since the comparison, so each gap is checked again.
    const state = foldOrder(facts);
    const isStillLacking = (currency: string): boolean =>
      missing ? !state : Boolean(state && capturedOf(state, currency) === null);
    const totals = orderGaps.flatMap((gap) => gap.totals).filter(({ currency }) => isStillLacking(currency));
    if (totals.length === 0) return undefined;
    const changes = totals.map((total): Change => ({ ...total, seen: seenFor(total.sets, ledgerOf(facts)) }));
    const amendment = amendmentOf(key, changes, facts, {
      by,
      note: `from ${name}, line ${line}`,
      file: digest,
      reference,
    });
    await put(deployment.orders, { order: partitionOf(digest), entry: amendment.event.id, format: FORMAT, ...key });
    return storeAmendment(deployment, amendment);
  });
}

/** Gives the amendments that a file of this content has made and that are not undone, including any not yet applied. */
export async function fillsOf(deployment: Deployment, digest: string): Promise<Fill[]> {
  const where = { text: '#order = :order', values: { order: partitionOf(digest) } };
  const listed = await take(query<Fill>(deployment.orders, { where }));
  // An interrupted fill may have listed an amendment that it never stored.
  const listedIds = listed.map(({ entry }) => entry);
  const storedIds = new Set((await getIndexedEvents(deployment.log, listedIds)).map(({ id }) => id));
  const stored = listed.filter(({ entry }) => storedIds.has(entry));
  const inForce = await mapLimited(stored, AT_ONCE, async (each) => {
    const amendments = ofKind(await factsOf(deployment, each), 'amendment');
    const isUndone = amendments.some((amendment) => amendment.sets === 'undone' && amendment.id === each.entry);
    return isUndone ? [] : each;
  });
  return inForce.flat();
}

/** Undoes each of the amendments with a further amendment. Returns the number of those that it made. */
export function withdraw(deployment: Deployment, fills: readonly Fill[], context: FillContext): Promise<number> {
  return amendEach(deployment, fills, context, async ({ source, orderId, entry: id }) => {
    const key = { source, orderId };
    const author = { by: context.by, note: `undoes the fill from ${context.name}` };
    return storeAmendment(
      deployment,
      amendmentOf(key, [{ sets: 'undone', id }], await factsOf(deployment, key), author),
    );
  });
}

/**
 * Checks whether the id is an alias of an order of the same source. Filling it would make two orders of one payment.
 */
async function isAlias({ orders }: Deployment, { source, orderId }: OrderKey): Promise<boolean> {
  const listed = await take(listedUnder(orders, 'alias', orderId), 100);
  return (await getOrders(orders, listed)).some((order) => order.source === source && order.aliases.includes(orderId));
}

async function factsOf({ orders }: Deployment, key: OrderKey): Promise<Fact[]> {
  return factsOfEvents(await getFacts(orders, key));
}

/** Stores the amendments of all the items, and only then waits for the consumer to apply them. Returns their number. */
async function amendEach<T>(
  deployment: Deployment,
  items: readonly T[],
  { onProgress }: FillContext,
  store: (item: T) => Promise<string | undefined>,
): Promise<number> {
  let stored = 0;
  let applied = 0;
  const made = await mapLimited(items, AT_ONCE, (item) =>
    store(item).finally(() => onProgress('Recording', ++stored, items.length)),
  );
  const ids = made.flatMap((id) => id ?? []);
  await mapLimited(ids, AT_ONCE, (id) =>
    awaitAmendment(deployment, id).finally(() => onProgress('Applying', ++applied, ids.length)),
  );
  return ids.length;
}
