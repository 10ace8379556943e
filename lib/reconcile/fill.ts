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
import { type Deployment, requireNewFacts } from '../operator/stack/deployment';
import type { Gap } from './finding';

const AT_ONCE = 16;

export interface Filler {
  readonly by: string;
  /** The file's name, and the digest of its content. */
  readonly name: string;
  readonly digest: string;
  onProgress(stage: string, done: number, total: number): void;
}

/** An amendment that a file has made. It is listed before it is stored, so that an undo misses none. */
interface Fill extends OrderKey {
  /** Its event's id. */
  readonly entry: string;
}

/** No source's name starts with `#`. */
const partitionOf = (digest: string): string => `#fill#${digest}`;

export function digestOf(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex').slice(0, 32);
}

/** Records each order's gaps as one amendment, so that an interruption leaves no half of one. Gives how many it made. */
export async function fill(deployment: Deployment, gaps: readonly Gap[], filler: Filler): Promise<number> {
  const { by, name, digest } = filler;
  await requireNewFacts(deployment);
  const byOrder = groupBy(gaps, keyText);
  return amendEach(deployment, byOrder, filler, async (own) => {
    const [{ source, orderId, line, missing, reference }] = own;
    const key = { source, orderId };
    if (missing && (await isAlias(deployment, key))) return undefined;
    const facts = await factsOf(deployment, key);
    // The provider may have spoken since the comparison.
    const state = foldOrder(facts);
    const totals = own
      .flatMap((gap) => gap.totals)
      .filter(({ currency }) => (state ? !missing && capturedOf(state, currency) === null : missing));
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

/** The amendments that a file of this content has made, and that still stand or are on their way. */
export async function fillsOf(deployment: Deployment, digest: string): Promise<Fill[]> {
  const where = { text: '#order = :order', values: { order: partitionOf(digest) } };
  const listed = await take(query<Fill>(deployment.orders, { where }));
  const stored = new Set(
    (
      await getIndexedEvents(
        deployment.log,
        listed.map(({ entry }) => entry),
      )
    ).map(({ id }) => id),
  );
  const standing = await mapLimited(
    listed.filter(({ entry }) => stored.has(entry)),
    AT_ONCE,
    async (each) => {
      const amendments = ofKind(await factsOf(deployment, each), 'amendment');
      return amendments.some((amendment) => amendment.sets === 'undone' && amendment.id === each.entry) ? [] : each;
    },
  );
  return standing.flat();
}

export function withdraw(deployment: Deployment, fills: readonly Fill[], filler: Filler): Promise<number> {
  return amendEach(deployment, fills, filler, async ({ source, orderId, entry: id }) => {
    const key = { source, orderId };
    const author = { by: filler.by, note: `undoes the fill from ${filler.name}` };
    return storeAmendment(
      deployment,
      amendmentOf(key, [{ sets: 'undone', id }], await factsOf(deployment, key), author),
    );
  });
}

/** Under another order's alias, one payment would become two orders. */
async function isAlias({ orders }: Deployment, { source, orderId }: OrderKey): Promise<boolean> {
  const listed = await take(listedUnder(orders, 'alias', orderId), 100);
  return (await getOrders(orders, listed)).some((order) => order.source === source && order.aliases.includes(orderId));
}

async function factsOf({ orders }: Deployment, key: OrderKey): Promise<Fact[]> {
  return factsOfEvents(await getFacts(orders, key));
}

/** Stores all, and only then waits for the consumer. */
async function amendEach<T>(
  deployment: Deployment,
  items: readonly T[],
  { onProgress }: Filler,
  store: (item: T) => Promise<string | undefined>,
): Promise<number> {
  let [stored, applied] = [0, 0];
  const made = await mapLimited(items, AT_ONCE, (item) =>
    store(item).finally(() => onProgress('Recording', ++stored, items.length)),
  );
  const ids = made.flatMap((id) => id ?? []);
  await mapLimited(ids, AT_ONCE, (id) =>
    awaitAmendment(deployment, id).finally(() => onProgress('Applying', ++applied, ids.length)),
  );
  return ids.length;
}
