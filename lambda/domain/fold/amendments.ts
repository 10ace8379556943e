// An amendment is an operator's correction of an order, made with `payhook amend` or `reconcile --fill`. A later
// amendment of the same thing replaces an earlier one, and a further amendment can undo it.

import {
  type AmendmentFact,
  type Change,
  CREATES_ORDER_WITHOUT_REPORT,
  type DisputeState,
  type Fact,
  ofKind,
} from '../fact';
import { sortedBy } from '../ranking';

export type Amendment<K extends Change['sets']> = AmendmentFact & { readonly sets: K };

/** The amendments that are in force. */
export interface Amendments {
  /** The captured totals that an operator has set, by currency. */
  readonly captured: ReadonlyMap<string, Amendment<'captured'>>;
  /** The refunded totals that an operator has set, by currency. */
  readonly refunded: ReadonlyMap<string, Amendment<'refunded'>>;
  /** The outcomes that an operator has set, by the dispute's id. */
  readonly outcomes: ReadonlyMap<string, Amendment<'dispute'> & { readonly state: DisputeState }>;
  /** How much of a lost dispute came back according to an operator, by the dispute's id. */
  readonly returns: ReadonlyMap<string, Amendment<'dispute'> & { readonly returned: string }>;
  /** The shop's order number that an operator has set. */
  readonly reference: string | undefined;
  /** The texts of the causes that an operator has reviewed. */
  readonly reviewed: ReadonlySet<string>;
  /**
   * The totals that can make an order by themselves, including those that a later amendment has replaced. They were
   * filled in from a report, or set by hand on an order that only a fill had made.
   */
  readonly fills: readonly AmendmentFact[];
}

export function foldAmendments(facts: readonly Fact[]): Amendments {
  const oldestFirst = sortedBy(ofKind(facts, 'amendment'), ({ sequence, at, eventId }) => [
    sequence,
    at ?? '',
    eventId ?? '',
  ]);
  const undoneIds = new Set(oldestFirst.flatMap((amendment) => (amendment.sets === 'undone' ? amendment.id : [])));
  const thatSet = <K extends Change['sets']>(what: K): Amendment<K>[] =>
    oldestFirst.filter(
      (amendment): amendment is Amendment<K> => amendment.sets === what && !undoneIds.has(amendment.eventId ?? ''),
    );
  // A map keeps the last entry for each key, which is the latest amendment.
  return {
    captured: new Map(thatSet('captured').map((amendment) => [amendment.currency, amendment])),
    refunded: new Map(thatSet('refunded').map((amendment) => [amendment.currency, amendment])),
    outcomes: new Map(
      thatSet('dispute').flatMap(({ state, ...rest }) => (state ? [[rest.id, { ...rest, state }]] : [])),
    ),
    returns: new Map(
      thatSet('dispute').flatMap(({ returned, ...rest }) => (returned ? [[rest.id, { ...rest, returned }]] : [])),
    ),
    reference: thatSet('reference').at(-1)?.reference,
    reviewed: new Set(thatSet('reviewed').flatMap(({ causes }) => causes)),
    fills: [...thatSet('captured'), ...thatSet('refunded')].filter(({ file }) => file !== undefined),
  };
}

export function isFromReport({ file }: AmendmentFact): boolean {
  return file !== undefined && file !== CREATES_ORDER_WITHOUT_REPORT;
}

/**
 * Separates the facts that the order had when the amendment was made from those that arrived afterwards. Their dates
 * do not matter: a late webhook about last week is still news to the operator.
 */
export function splitBySeen<T extends Fact>(
  amendment: Amendment<'captured' | 'refunded' | 'dispute'>,
  facts: readonly T[],
): { seen: T[]; unseen: T[] } {
  const seenIds = new Set(amendment.seen);
  const wasSeen = ({ eventId = '' }: T): boolean => seenIds.has(eventId);
  return { seen: facts.filter(wasSeen), unseen: facts.filter((fact) => !wasSeen(fact)) };
}
