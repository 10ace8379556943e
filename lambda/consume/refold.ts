import { isDeepStrictEqual } from 'node:util';
import type { Table } from '../aws/client/table';
import { commitRevision, getFacts, getOrderItem, type OrderChange, type Revision } from '../aws/orders/order-store';
import { listUnder } from '../aws/orders/references';
import { onlyNewAliases, staleCause } from '../domain/changes';
import { type EventFacts, factsOfEvents } from '../domain/fact';
import { foldAmendments } from '../domain/fold/amendments';
import { foldOrder } from '../domain/fold/fold-order';
import type { OrderKey, OrderState } from '../domain/order';
import { reportNewDisputes } from './new-disputes';

/**
 * Makes the order's state cover every fact stored before this call, and returns the change if this call made one.
 *
 * The revision is read before the facts, and always written, so a writer with older facts cannot win. Two tries
 * are enough: whoever writes the second revision after the one first read has read that one's successor, and
 * so read the facts later than this call began.
 */
export async function refold(
  orders: Table,
  order: OrderKey,
  { notificationPending }: { readonly notificationPending: boolean },
): Promise<OrderChange | undefined> {
  let first: number | undefined;
  for (let tries = 0; tries < 2; tries++) {
    const { revision = 0, version = 0, state: before = null, findableBy } = (await getOrderItem(orders, order)) ?? {};
    first ??= revision;
    if (revision >= first + 2) break;

    const { state, filledIn, staleReviewed } = outcomeOf(await getFacts(orders, order), before);
    const same = filledIn || isDeepStrictEqual(state, before);
    const change = same
      ? undefined
      : { state, version: version + 1, changedAt: new Date().toISOString(), notificationPending };
    // All before the write: after it, a crash would lose them, and no retry would see the change again.
    const aliases = state?.aliases.filter((alias) => !before?.aliases.includes(alias)) ?? [];
    await Promise.all([
      state?.reference && state.reference !== findableBy && listUnder(orders, order, 'reference', state.reference),
      ...aliases.map((alias) => listUnder(orders, order, 'alias', alias)),
    ]);
    if (change) reportNewDisputes(order.source, before, state);
    if (await commitRevision(orders, order, { revision, state, staleReviewed, filledIn }, change)) return change;
  }
  return undefined;
}

/** Apart from `refold`, so that no facts are kept while that waits. A batch can have ten folds of one large order under way. */
function outcomeOf(events: readonly EventFacts[], before: OrderState | null): Omit<Revision, 'revision'> {
  const facts = factsOfEvents(events);
  const state = foldOrder(facts);
  const { reviewed } = foldAmendments(facts);
  const staleReviewed = state !== null && reviewed.size > 0 && reviewed.has(staleCause(state, facts));
  return { state, staleReviewed, filledIn: isFilledIn(before, state, events) };
}

/** Whether a replay has given the order aliases and no more, as an upgrade's does to every order. That is no news. */
function isFilledIn(before: OrderState | null, after: OrderState | null, events: readonly EventFacts[]): boolean {
  const gained = onlyNewAliases(before, after) ?? [];
  const retold = factsOfEvents(events.filter(({ replayed }) => replayed)).flatMap(({ aliases = [] }) => aliases);
  return gained.length > 0 && gained.every((alias) => retold.includes(alias));
}
