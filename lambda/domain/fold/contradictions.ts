import { ofKind } from '../fact';
import { groupsByKey, isAfter, sortedBy, unitsIn } from '../ranking';
import { secondOf } from '../time';
import { objectionsTo } from './amended-captures';
import { splitBySeen } from './amendments';
import { standingNotice } from './disputes';
import { failedSince, moneyKey, voidsOfCaptured } from './doubted-captures';
import type { Ledger } from './ledger';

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
    ...failedRefunds(ledger).map((which) => `failed refund ${which}`),
    ...voids.map(({ at }) => `void of captured money ${secondOf(at)}`),
    ...objections.flatMap(({ currency, captured }) =>
      captured ? `captured since the amendment ${currency} ${captured.known} ${captured.unknown}` : [],
    ),
    ...disputedSince(ledger).map((which) => `disputed since the amendment ${which}`),
  ];
}

/** A refund of 25 with no id, and at or after it the failure of one of 25 that answers no request. */
function failedRefunds({ strayFailures, refunds }: Ledger): string[] {
  const done = refunds.filter(({ id, state }) => id === null && state === 'refunded');
  const earliest = new Map(sortedBy(done, ({ at }) => [-secondOf(at)]).map((refund) => [moneyKey(refund), refund]));
  return strayFailures.flatMap((failure) => {
    const refund = earliest.get(moneyKey(failure));
    return refund && !isAfter(refund.at, failure.at) ? `${unitsIn(failure)} ${secondOf(failure.at)}` : [];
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
