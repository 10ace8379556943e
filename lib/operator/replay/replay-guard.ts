import { type Fact, factsOfEvents } from '../../../lambda/domain/fact';
import { foldAmendments } from '../../../lambda/domain/fold/amendments';
import { unitsIn } from '../../../lambda/domain/money';
import { secondOf } from '../../../lambda/domain/time';

// An erased event and an amendment cannot be read again. They stay under the order and the ids that they have, so
// money that a replay moves away from them would count twice, or lose its correction.

/** An order as it is before the replay. */
export interface Before {
  readonly orderId: string;
  readonly events: ReadonlyMap<string, readonly Fact[]>;
  /** The ids of its erased events. */
  readonly erased: readonly string[];
}

/** One event's part in one order. */
export interface Part {
  readonly order: Before;
  readonly was: readonly Fact[];
  readonly now: readonly Fact[];
}

const hasId = (fact: Fact): fact is Fact & { id: string } => 'id' in fact && fact.id !== null;
const nameOf = (fact: Fact): string => (hasId(fact) ? `${fact.kind} ${fact.id}` : fact.kind);
const identityOf = (fact: Fact): string =>
  hasId(fact) ? nameOf(fact) : `${fact.kind} ${fact.currency} ${unitsIn(fact)} ${secondOf(fact.at)}`;

function missingFrom(others: readonly Fact[], facts: readonly Fact[], name = nameOf): Fact[] {
  const names = new Set(others.map(name));
  return facts.filter((fact) => fact.kind !== 'reference' && !names.has(name(fact)));
}

/** The orders that a fact leaves or joins, with a few words on it. None where facts are only added or corrected. */
export function movesIn(parts: readonly Part[]): { order: Before; change: string }[] {
  const lost = parts.flatMap((part) => lossOf(part) ?? []);
  const joined = parts.flatMap(({ order, was, now }) => {
    const [fact] = missingFrom(was, now);
    return fact ? { order, change: `gain its ${nameOf(fact)}` } : [];
  });
  return lost.length > 0 ? [...lost, ...joined] : [];
}

function lossOf({ order, was, now }: Part): { order: Before; change: string } | undefined {
  const [lost] = missingFrom(now, was);
  if (lost) return { order, change: `lose its ${nameOf(lost)}` };
  // Money that an erased event has told of too keeps its old date there. With an id, the earlier of the two notices
  // could then pass for the later. Without one, it is known by its amount and time, and would count twice.
  const dated = (fact: Fact): string => (hasId(fact) ? `${nameOf(fact)} ${secondOf(fact.at)}` : identityOf(fact));
  const redated = missingFrom(now, was, dated).filter((fact) => 'id' in fact);
  const left = redated.length > 0 ? order.erased.flatMap((id) => order.events.get(id) ?? []) : [];
  const twins = new Set(left.map(identityOf));
  const fact = redated.find((each) => twins.has(identityOf(each)));
  return fact && { order, change: `have its ${nameOf(fact)} dated anew` };
}

/** Why the event must be left as it is, or null. */
export function obstacleTo(parts: readonly Part[]): string | null {
  const causes = movesIn(parts).flatMap(({ order, change }) => {
    const amended = [...order.events.values()].some(([fact]) => fact?.kind === 'amendment');
    const has = [order.erased.length > 0 && 'an erased event', amended && 'an amendment'].filter(Boolean);
    return has.length > 0 ? `order ${order.orderId} has ${has.join(' and ')}, and would ${change}` : [];
  });
  return causes.length > 0 ? causes.join('; ') : null;
}

export interface HalfCorrection {
  readonly orderId: string;
  /** What stays as it was. */
  readonly rest: string;
}

/** The orders where money is corrected beside an erased event or an amended total, which may be as wrong and will stay. */
export function halfCorrected(parts: readonly Part[]): HalfCorrection[] {
  const sized = (fact: Fact): string => `${nameOf(fact)} ${fact.currency} ${unitsIn(fact)}`;
  return parts.flatMap(({ order: { orderId, erased, events }, was, now }) => {
    if (missingFrom(now, was, sized).length === 0) return [];
    const left = new Set(
      missingFrom(now, was, ({ currency }) => currency ?? '').flatMap(({ currency }) => currency ?? []),
    );
    const rests = [
      ...(erased.length > 0 ? ['an erased event keeps its old amounts'] : []),
      ...[...left]
        .filter((currency) => isAmendedIn(currency, events))
        .map(
          (currency) =>
            `an amendment keeps its total in ${currency}, which counts too until you undo each amendment of that total`,
        ),
    ];
    return rests.map((rest) => ({ orderId, rest }));
  });
}

function isAmendedIn(currency: string, events: Before['events']): boolean {
  const { captured, refunded } = foldAmendments(allFacts(events));
  return captured.has(currency) || refunded.has(currency);
}

export function allFacts(events: Before['events']): Fact[] {
  return factsOfEvents(Array.from(events, ([eventId, facts]) => ({ eventId, facts })));
}
