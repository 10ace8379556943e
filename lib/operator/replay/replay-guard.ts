import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import { foldAmendments } from '../../../lambda/domain/fold/amendments';
import { unitsIn } from '../../../lambda/domain/money';
import { secondOf } from '../../../lambda/domain/time';

// A replay parses stored events again with today's rules. It cannot do that for erased events or for amendments, so
// those keep their old orders and ids. This can go wrong in two ways:
//
// - The new rules give a refund another id. An erased event still has the old id, so the refund would count twice.
// - The new rules move a capture to another order. Its amendment would stay on the old order.
//
// This file decides which events a replay must skip, and which orders it can correct only in part.

/** An order as it is stored before the replay. */
export interface OrderBeforeReplay {
  readonly orderId: string;
  /** The order's stored facts, by event id. */
  readonly events: ReadonlyMap<string, readonly Fact[]>;
  /** The ids of the order's erased events. */
  readonly erased: readonly string[];
}

/** The facts that one event gives one order, before and after the replay. */
export interface Contribution {
  readonly order: OrderBeforeReplay;
  /** The facts as they are stored. */
  readonly was: readonly Fact[];
  /** The facts as today's rules parse them. */
  readonly now: readonly Fact[];
}

/** A change that is unsafe if the order has an erased event or an amendment. */
interface RiskyChange {
  readonly order: OrderBeforeReplay;
  /** The words that follow "would" in a message, as in "lose its refund R1". */
  readonly change: string;
}

/** An order in which the replay corrects some money, while an erased event or an amendment keeps the old figures. */
export interface PartialCorrection {
  readonly orderId: string;
  /** A clause for the operator that says what the replay cannot correct. */
  readonly rest: string;
}

/** Returns the reason why the replay must skip an event, or null if the event is safe to replay. */
export function reasonToSkip(contributions: readonly Contribution[]): string | null {
  const reasons = riskyChangesIn(contributions).flatMap(({ order, change }) => {
    const unreplayable: string[] = [];
    if (order.erased.length > 0) unreplayable.push('an erased event');
    if (hasAmendment(order)) unreplayable.push('an amendment');
    if (unreplayable.length === 0) return [];
    return `order ${order.orderId} has ${unreplayable.join(' and ')}, and would ${change}`;
  });
  return reasons.length > 0 ? reasons.join('; ') : null;
}

function hasAmendment({ events }: OrderBeforeReplay): boolean {
  return [...events.values()].some(([fact]) => fact?.kind === 'amendment');
}

/**
 * Lists the orders that a fact of the event would leave or join, and those in which it would get an unsafe new time.
 * A fact that changes its order, kind or id shows as one lost fact and one gained fact. The list is empty if the event
 * only gains facts, or if only their amounts or currencies are corrected.
 */
export function riskyChangesIn(contributions: readonly Contribution[]): RiskyChange[] {
  const losses = contributions.flatMap((contribution) => lostFact(contribution) ?? redatedFact(contribution) ?? []);
  if (losses.length === 0) return [];
  const gains = contributions.flatMap((contribution) => gainedFact(contribution) ?? []);
  return [...losses, ...gains];
}

function lostFact({ order, was, now }: Contribution): RiskyChange | undefined {
  const [lost] = difference(was, now, kindAndId);
  return lost && { order, change: `lose its ${kindAndId(lost)}` };
}

function gainedFact({ order, was, now }: Contribution): RiskyChange | undefined {
  const [gained] = difference(now, was, kindAndId);
  return gained && { order, change: `gain its ${kindAndId(gained)}` };
}

/**
 * Finds a fact that would get another time although an erased event reported the same money, and keeps the old time.
 * If the money has an id, the earlier of the two events could then be taken for the later. If it has none, it is
 * identified by its amount and time, and would count twice.
 */
function redatedFact({ order, was, now }: Contribution): RiskyChange | undefined {
  // Captures, refunds and disputes have the field `id` even if it is null. Authorizations, failures and voids do not.
  const redated = difference(was, now, identityAndTime).filter((fact) => 'id' in fact);
  if (redated.length === 0) return undefined;
  const erasedFacts = order.erased.flatMap((eventId) => order.events.get(eventId) ?? []);
  const erasedIdentities = new Set(erasedFacts.map(identityOf));
  const shared = redated.find((fact) => erasedIdentities.has(identityOf(fact)));
  return shared && { order, change: `have its ${kindAndId(shared)} dated anew` };
}

/**
 * Lists the orders that the replay of an event corrects only in part. An erased event keeps its amounts and an amended
 * total keeps its currency, although they may have the same error as the event that is corrected.
 */
export function partialCorrectionsIn(contributions: readonly Contribution[]): PartialCorrection[] {
  return contributions.flatMap(({ order: { orderId, erased, events }, was, now }) => {
    const moneyChanges = difference(was, now, kindIdAndAmount).length > 0;
    if (!moneyChanges) return [];

    const uncorrected: string[] = [];
    if (erased.length > 0) uncorrected.push('an erased event keeps its old amounts');
    const inDroppedCurrency = difference(was, now, ({ currency }) => currency ?? '');
    const droppedCurrencies = new Set(inDroppedCurrency.flatMap(({ currency }) => currency ?? []));
    for (const currency of droppedCurrencies) {
      if (!isAmendedIn(currency, events)) continue;
      uncorrected.push(
        `an amendment keeps its total in ${currency}, which counts too until you undo each amendment of that total`,
      );
    }
    return uncorrected.map((rest) => ({ orderId, rest }));
  });
}

function isAmendedIn(currency: string, events: OrderBeforeReplay['events']): boolean {
  const { captured, refunded } = foldAmendments(allFacts(events));
  return captured.has(currency) || refunded.has(currency);
}

export function allFacts(events: OrderBeforeReplay['events']): Fact[] {
  return factsOfEvents(Array.from(events, ([eventId, facts]) => ({ eventId, facts })));
}

/** Returns those of `facts` whose key none of `others` has. References are left out, because they carry no money. */
function difference(facts: readonly Fact[], others: readonly Fact[], keyOf: (fact: Fact) => string): Fact[] {
  const otherKeys = new Set(others.map(keyOf));
  return facts.filter((fact) => fact.kind !== 'reference' && !otherKeys.has(keyOf(fact)));
}

function hasId(fact: Fact): fact is Fact & { id: string } {
  return 'id' in fact && fact.id !== null;
}

/** Returns a text such as "refund R1", or only "refund" if the fact has no id. */
function kindAndId(fact: Fact): string {
  return hasId(fact) ? `${fact.kind} ${fact.id}` : fact.kind;
}

function kindIdAndAmount(fact: Fact): string {
  return `${kindAndId(fact)} ${fact.currency} ${unitsIn(fact)}`;
}

/** Two facts report the same money if they have the same kind and id or, without an id, the same amount and time. */
function identityOf(fact: Fact): string {
  return hasId(fact) ? kindAndId(fact) : `${fact.kind} ${fact.currency} ${unitsIn(fact)} ${secondOf(fact.at)}`;
}

/** The identity of a fact without an id includes its time already. */
function identityAndTime(fact: Fact): string {
  return hasId(fact) ? `${kindAndId(fact)} ${secondOf(fact.at)}` : identityOf(fact);
}
