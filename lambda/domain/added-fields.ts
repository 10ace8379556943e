// A release that adds a field to orders, or to their totals, must not disturb the orders that are already stored:
//
// - They must read as if they had the field.
// - The upgrade's replay fills the field in. That is a backfill and no change, so the version stays and the store is not
//   notified. Otherwise the store would get one notification for every order that it has ever had.
// - A review of a stale order must go on covering it, although the order now has one more field.
//
// One entry in `ADDED_FIELDS` takes care of all three. CONTRIBUTING.md has the steps for adding a field.

import { isDeepStrictEqual } from 'node:util';
import { type Fact, ofKind } from './fact';
import { MAX_ALIASES, type OrderState, type Totals } from './order';

/** These lists are closed. The type checker demands an entry in `ADDED_FIELDS` for every other field. */
type BaseOrderField =
  | 'status'
  | 'totals'
  | 'authorized'
  | 'reference'
  | 'refunds'
  | 'disputes'
  | 'unlisted'
  | 'anomalies'
  | 'reviewed'
  | 'processing';
type BaseTotal = 'captured' | 'refundPending' | 'refunded' | 'disputed' | 'chargedBack' | 'net';

export type AddedOrderFields = Omit<OrderState, BaseOrderField>;
export type AddedTotals = Omit<Totals, BaseTotal>;
type AddedValues = AddedOrderFields & AddedTotals;
export type AddedFieldName = keyof AddedValues;

/** One field that differs between the stored order and the order as it is folded now. */
interface Difference<T> {
  readonly was: T;
  readonly now: T;
  /** The stored order does not have the field, so `was` is only its default. */
  readonly wasAbsent: boolean;
  /** The facts of the order's events that a replay has read again. */
  readonly replayed: readonly Fact[];
}

interface AddedField<T> {
  readonly in: 'order' | 'totals';
  /** The value in an order that was stored before the field existed. */
  readonly default: T;
  /** Whether old events explain the difference. It is a real change if a new event may have caused it. */
  isBackfill(difference: Difference<T>): boolean;
}

/**
 * Orders list these fields last, in this order. They are recognized by name at any depth, so a new field must not share
 * its name with a member of a refund or a dispute.
 */
const ADDED_FIELDS: { readonly [Name in AddedFieldName]: AddedField<AddedValues[Name]> } = {
  aliases: { in: 'order', default: [], isBackfill: gainsOnlyReplayedAliases },
  paidAt: {
    in: 'order',
    default: null,
    isBackfill: ({ now, wasAbsent, replayed }) =>
      wasAbsent || ofKind(replayed, 'capture').some(({ at, createdAt }) => now === at || now === createdAt),
  },
  // A test payment that turns out to be real is a change, since the store may now ship.
  test: {
    in: 'order',
    default: false,
    isBackfill: ({ now, wasAbsent, replayed }) => now && (wasAbsent || replayed.some(({ test }) => test)),
  },
  linked: { in: 'order', default: false, isBackfill: () => false },
};

function gainsOnlyReplayedAliases({ was, now, replayed }: Difference<readonly string[]>): boolean {
  // A full list drops its last aliases to make room, and that is no loss.
  const lastOfFullList = now[MAX_ALIASES - 1];
  const keepsAll = was.every(
    (alias) => now.includes(alias) || (lastOfFullList !== undefined && alias > lastOfFullList),
  );
  const replayedAliases = new Set(replayed.flatMap(({ aliases = [] }) => aliases));
  return keepsAll && now.every((alias) => was.includes(alias) || replayedAliases.has(alias));
}

const NAMES = Object.keys(ADDED_FIELDS) as AddedFieldName[];
const isAdded = (name: string): name is AddedFieldName => Object.hasOwn(ADDED_FIELDS, name);

/** Returns the added fields of a stored order, or of one currency's stored totals, with defaults for those it lacks. */
export function addedFieldsOf(place: 'order', stored: Partial<AddedOrderFields>): AddedOrderFields;
export function addedFieldsOf(place: 'totals', stored: Partial<AddedTotals>): AddedTotals;
export function addedFieldsOf(place: 'order' | 'totals', stored: Partial<AddedValues>): object {
  const names = NAMES.filter((name) => ADDED_FIELDS[name].in === place);
  return Object.fromEntries(names.map((name) => [name, stored[name] ?? ADDED_FIELDS[name].default]));
}

/** Returns the added fields that an order was stored without. */
export function absentFieldsOf(stored: { readonly totals: Readonly<Record<string, object>> }): AddedFieldName[] {
  const holders = { order: [stored], totals: Object.values(stored.totals) };
  return NAMES.filter((name) => holders[ADDED_FIELDS[name].in].some((holder) => !(name in holder)));
}

/** Returns JSON text that stays the same when a release adds a field. */
export function jsonWithoutAddedFields(value: unknown): string {
  return JSON.stringify(value, (name, member: unknown) => (isAdded(name) ? undefined : member));
}

/** An order as the table has it. */
export interface StoredOrder {
  readonly state: OrderState | null;
  readonly absentFields: readonly AddedFieldName[];
}

/** A `backfill` is saved, but only a `change` raises the version and notifies the store. */
export type Update = 'none' | 'backfill' | 'change';

export function classifyUpdate(stored: StoredOrder, next: OrderState | null, replayed: readonly Fact[]): Update {
  const { state, absentFields } = stored;
  if (isDeepStrictEqual(state, next)) return absentFields.length > 0 ? 'backfill' : 'none';
  for (const [name, was, now] of differingMembers(state, next)) {
    if (!isAdded(name)) return 'change';
    const field: AddedField<unknown> = ADDED_FIELDS[name];
    if (!field.isBackfill({ was, now, wasAbsent: absentFields.includes(name), replayed })) return 'change';
  }
  return 'backfill';
}

/** Walks two objects side by side, and yields each added field or innermost member in which they differ. */
function* differingMembers(
  was: unknown,
  now: unknown,
  name = '',
): Generator<[name: string, was: unknown, now: unknown]> {
  if (isDeepStrictEqual(was, now)) return;
  if (isAdded(name) || !isRecord(was) || !isRecord(now)) return yield [name, was, now];
  for (const member of Object.keys({ ...was, ...now })) yield* differingMembers(was[member], now[member], member);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
