import { ofKind, type RefundFact, type ReversalFact } from '../fact';
import { moneyKey, unitsIn, unitsOf } from '../money';
import type { Refund } from '../order';
import { groupsByKey, sortedBy } from '../ranking';
import { isAfter, secondOf } from '../time';
import { objectionsTo } from './amended-captures';
import { splitBySeen } from './amendments';
import { returnedOf, standingNotice } from './disputes';
import { failedSince, voidsOfCaptured } from './doubted-captures';
import type { Ledger } from './ledger';
import { foldRefunds, type Refunds, refundedIn } from './refunds';

/** Each way in which a later notice casts doubt on money that still counts. Reviews store these texts. */
export function contradictionsIn(ledger: Ledger): string[] {
  const { facts, captures, amendments } = ledger;
  // An amended total takes the place of its currency's captures.
  const unamended = captures.filter(({ currency }) => !amendments.captured.has(currency));
  const objections = Array.from(amendments.captured, ([currency, amendment]) => ({
    currency,
    ...objectionsTo(amendment, facts, captures),
  }));
  const failed = [
    ...failedSince(unamended, facts).map(({ identity }) => identity),
    ...objections.flatMap((o) => o.failed),
  ];
  const voids = [...voidsOfCaptured(unamended, facts), ...objections.flatMap((objection) => objection.voids)];
  return [
    ...failed.map((identity) => `failed capture ${identity}`),
    ...unsettledFailures(ledger).map((which) => `failed refund ${which}`),
    ...voids.map(({ at }) => `void of captured money ${secondOf(at)}`),
    ...objections.flatMap(({ currency, captured }) =>
      captured ? `captured since the amendment ${currency} ${captured.known} ${captured.unknown}` : [],
    ),
    ...disputedSince(ledger).map((which) => `disputed since the amendment ${which}`),
    ...strayReversals(ledger).map(({ id }) => `reversal of no dispute ${id}`),
    ...doubtedReturns(ledger),
    ...refundedSince(ledger).map((which) => `refunded since the amendment ${which}`),
  ];
}

/** A refund of 25 with no id, and at or after it the failure of one of 25 that answers no request. */
function failedRefunds({ strayFailures, refunds }: Refunds): RefundFact[] {
  const done = refunds.filter(({ id, state }) => id === null && state === 'refunded');
  const earliest = new Map(sortedBy(done, ({ at }) => [-secondOf(at)]).map((refund) => [moneyKey(refund), refund]));
  return strayFailures.flatMap((failure) => {
    const refund = earliest.get(moneyKey(failure));
    return refund && !isAfter(refund.at, failure.at) ? failure : [];
  });
}

/** A doubt is settled where a person has set the refunded total in the knowledge of it, or to zero. */
function unsettledFailures(ledger: Ledger): string[] {
  const keyOf = (failure: RefundFact): string => `${moneyKey(failure)} ${secondOf(failure.at)}`;
  const settled = [...ledger.amendments.refunded.values()].flatMap((amendment) => {
    const known = unitsIn(amendment) === 0n ? ledger.facts : splitBySeen(amendment, ledger.facts).seen;
    return failedRefunds(foldRefunds(known)).filter(({ currency }) => currency === amendment.currency);
  });
  const keys = new Set(settled.map(keyOf));
  return failedRefunds(ledger).flatMap((failure) =>
    keys.has(keyOf(failure)) ? [] : `${unitsIn(failure)} ${secondOf(failure.at)}`,
  );
}

/** The provider's refunds have come to another sum than was set, or one has failed that the person may have counted. */
function refundedSince({ facts, refunds, amendments }: Ledger): string[] {
  return [...amendments.refunded].flatMap(([currency, amendment]) => {
    const before = foldRefunds(splitBySeen(amendment, facts).seen).refunds;
    const [amended, then, now] = [unitsIn(amendment), refundedIn(currency, before), refundedIn(currency, refunds)];
    const failedIn = (some: readonly Refund[]): number =>
      some.filter((refund) => refund.currency === currency && ['failed', 'reversed'].includes(refund.state)).length;
    if (now !== then) return now === amended ? [] : `${currency} ${now}`;
    return amended > now && failedIn(refunds) > failedIn(before) ? `${currency} ${failedIn(refunds)} failed` : [];
  });
}

/** Those that match no dispute, nor a part of one that a person has said came back. */
function strayReversals({ facts, disputes, amendments }: Ledger): ReversalFact[] {
  const parts = disputes.flatMap((dispute) =>
    amendments.returns.has(dispute.id) ? moneyKey({ ...dispute, amount: dispute.returned }) : [],
  );
  const alike = groupsByKey(
    sortedBy(ofKind(facts, 'dispute_reversal'), ({ id }) => [id]),
    moneyKey,
  );
  return [...alike].flatMap(([money, reversals]) => reversals.slice(parts.filter((part) => part === money).length));
}

/** Lost disputes of which an unknown part came back, or another part than a person has set. */
function doubtedReturns({ facts, amendments }: Ledger): string[] {
  return [...groupsByKey(ofKind(facts, 'dispute'), ({ id }) => id)].flatMap(([id, notices]) => {
    const [amendment, now] = [amendments.returns.get(id), returnedOf(notices)];
    if ((amendments.outcomes.get(id)?.state ?? 'lost') !== 'lost') return [];
    if (!amendment) return now === null ? `unclear return ${id}` : [];
    const then = returnedOf(splitBySeen(amendment, notices).seen);
    return now === then || now === unitsOf(amendment.returned) ? [] : `returned since the amendment ${id} ${now}`;
  });
}

function disputedSince({ facts, amendments }: Ledger): string[] {
  const byDispute = groupsByKey(ofKind(facts, 'dispute'), ({ id }) => id);
  return [...amendments.outcomes].flatMap(([id, amendment]) => {
    const notices = byDispute.get(id) ?? [];
    const { seen, later } = splitBySeen(amendment, notices);
    const [then, now] = [standingNotice(seen), standingNotice(notices)];
    // As if the provider had said what the person set, and then what it has said since.
    const since = standingNotice([...seen.map((notice) => ({ ...notice, state: amendment.state })), ...later]);
    const states = [since?.state, now?.state === then?.state ? undefined : now?.state];
    return states.flatMap((state) => (state && state !== amendment.state ? `${id} ${state}` : []));
  });
}
