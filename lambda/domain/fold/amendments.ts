import { type AmendmentFact, type Change, type DisputeState, type Fact, ofKind } from '../fact';
import { sortedBy } from '../ranking';

export type Amendment<K extends Change['sets']> = AmendmentFact & { readonly sets: K };

/** The amendments in force. */
export interface Amendments {
  /** These two by currency. */
  readonly captured: ReadonlyMap<string, Amendment<'captured'>>;
  readonly refunded: ReadonlyMap<string, Amendment<'refunded'>>;
  /** These two by the dispute's id. */
  readonly outcomes: ReadonlyMap<string, Amendment<'dispute'> & { readonly state: DisputeState }>;
  readonly returns: ReadonlyMap<string, Amendment<'dispute'> & { readonly returned: string }>;
  /** The causes of anomalies that a person has looked at. */
  readonly reviewed: ReadonlySet<string>;
  /** Those from a report, also where a later one outranks them. */
  readonly filled: readonly AmendmentFact[];
}

export function foldAmendments(facts: readonly Fact[]): Amendments {
  const all = sortedBy(ofKind(facts, 'amendment'), ({ sequence, at, eventId }) => [sequence, at ?? '', eventId ?? '']);
  const undone = new Set(all.flatMap((amendment) => (amendment.sets === 'undone' ? amendment.id : [])));
  const setting = <K extends Change['sets']>(what: K): Amendment<K>[] =>
    all.filter(
      (amendment): amendment is Amendment<K> => amendment.sets === what && !undone.has(amendment.eventId ?? ''),
    );
  // In a map, the later of two entries with one key stands.
  return {
    captured: new Map(setting('captured').map((amendment) => [amendment.currency, amendment])),
    refunded: new Map(setting('refunded').map((amendment) => [amendment.currency, amendment])),
    outcomes: new Map(
      setting('dispute').flatMap(({ state, ...rest }) => (state ? [[rest.id, { ...rest, state }]] : [])),
    ),
    returns: new Map(
      setting('dispute').flatMap(({ returned, ...rest }) => (returned ? [[rest.id, { ...rest, returned }]] : [])),
    ),
    reviewed: new Set(setting('reviewed').flatMap(({ causes }) => causes)),
    filled: [...setting('captured'), ...setting('refunded')].filter(({ file }) => file !== undefined),
  };
}

/** The facts that the amendment's author had before them, and those that came later, whatever their dates. */
export function splitBySeen<T extends Fact>(
  amendment: Amendment<'captured' | 'refunded' | 'dispute'>,
  facts: readonly T[],
): { seen: T[]; later: T[] } {
  const events = new Set(amendment.seen);
  const saw = ({ eventId = '' }: T): boolean => events.has(eventId);
  return { seen: facts.filter(saw), later: facts.filter((fact) => !saw(fact)) };
}
