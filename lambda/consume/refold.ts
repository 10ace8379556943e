import type { Table } from '../aws/client/table';
import { commitRevision, getFacts, getOrderItem, type OrderChange } from '../aws/orders/order-store';
import { listUnder } from '../aws/orders/references';
import { classifyUpdate, type StoredOrder, type Update } from '../domain/added-fields';
import { type EventFacts, factsOfEvents } from '../domain/fact';
import { foldAmendments } from '../domain/fold/amendments';
import { foldOrder } from '../domain/fold/fold-order';
import type { OrderContext, OrderKey, OrderState } from '../domain/order';
import { staleCause } from '../domain/stale-orders';
import type { ReadSource } from '../providers/kit/reader';
import { contextOf } from '../providers/source';
import { reportNewDisputes } from './new-disputes';

/**
 * Two tries are enough, however many consumers compete. Whoever writes the second revision after the one that we first
 * read must have read the revision in between. So that writer read the facts after we began, and has covered ours.
 */
const MAX_TRIES = 2;

/**
 * Folds the order again, so that its state covers every fact that was stored before this call. Returns the change if
 * this call made one.
 *
 * Several consumers can fold one order at once. Each reads the revision before the facts, and writes the next revision
 * on condition of the one that it read, even if nothing has changed. So a slow writer with older facts cannot win.
 */
export async function refold(
  orders: Table,
  order: OrderKey,
  { notificationPending, source }: { readonly notificationPending: boolean; readonly source?: ReadSource },
): Promise<OrderChange | undefined> {
  let firstRevision: number | undefined;
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const item = await getOrderItem(orders, order);
    const { revision = 0, version = 0, state: previous = null, absentFields = [] } = item ?? {};
    firstRevision ??= revision;
    const isCoveredByAnotherWriter = revision >= firstRevision + MAX_TRIES;
    if (isCoveredByAnotherWriter) break;

    const context = contextOf(source, order.orderId, item?.context);
    const stored = { state: previous, absentFields };
    const { state, update, staleReviewed } = fold(await getFacts(orders, order), stored, context);
    const change =
      update === 'change'
        ? { state, version: version + 1, changedAt: new Date().toISOString(), notificationPending }
        : undefined;

    // These come before the write. A crash after it would lose them, since no retry would see the change again.
    if (state) await listUnderNewReferences(orders, order, state, item);
    if (change) reportNewDisputes(order.source, previous, state);

    const next = { revision, state, staleReviewed, context, backfilled: update === 'backfill' };
    if (await commitRevision(orders, order, next, change)) return change;
  }
  return undefined;
}

interface Folded {
  readonly state: OrderState | null;
  readonly update: Update;
  readonly staleReviewed: boolean;
}

/** This is a function of its own so that the facts can be freed while `refold` waits. A batch can hold ten large folds. */
function fold(events: readonly EventFacts[], stored: StoredOrder, context: OrderContext | undefined): Folded {
  const facts = factsOfEvents(events);
  const state = foldOrder(facts, context);
  const replayedFacts = events.flatMap((event) => (event.replayed ? event.facts : []));
  const { reviewed } = foldAmendments(facts);
  const staleReviewed = state !== null && reviewed.size > 0 && reviewed.has(staleCause(state, facts));
  return { state, update: classifyUpdate(stored, state, replayedFacts), staleReviewed };
}

async function listUnderNewReferences(
  orders: Table,
  order: OrderKey,
  { reference, aliases }: OrderState,
  stored: { readonly state?: OrderState; readonly findableBy?: string } | undefined,
): Promise<void> {
  const newReferences = reference && reference !== stored?.findableBy ? [reference] : [];
  const newAliases = aliases.filter((alias) => !stored?.state?.aliases.includes(alias));
  await Promise.all([
    ...newReferences.map((text) => listUnder(orders, order, 'reference', text)),
    ...newAliases.map((text) => listUnder(orders, order, 'alias', text)),
  ]);
}
