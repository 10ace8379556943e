import type { ListedOrder } from '../../../lambda/aws/orders/order-queries';
import { staleCause } from '../../../lambda/domain/changes';
import { isoDecimals } from '../../../lambda/domain/currencies';
import { type Change, type DisputeState, type Fact, ofKind } from '../../../lambda/domain/fact';
import { allCauses } from '../../../lambda/domain/fold/anomalies';
import { foldOrder } from '../../../lambda/domain/fold/fold-order';
import { type Ledger, ledgerOf } from '../../../lambda/domain/fold/ledger';
import { decimalsIn, formatAmount, fromMinor, parseScaled, unitsOf } from '../../../lambda/domain/money';
import type { Order } from '../../../lambda/domain/order';
import { UserError } from '../../user-error';
import { isStale } from './attention';

interface DisputeRequest {
  readonly dispute: string;
  readonly state?: DisputeState;
  readonly returned?: string;
}

/** What a person asks of `amend`, as typed. */
export type AmendmentRequest =
  | { readonly captured: string; readonly currency?: string }
  | { readonly refunded: string; readonly currency?: string }
  | DisputeRequest
  | { readonly reviewed: true }
  | { readonly undo: string };

/** The kinds of fact that bear on each total. */
const BEARING = {
  captured: ['authorization', 'capture', 'void', 'failure'],
  refunded: ['refund', 'refund_total', 'capture'],
};

/** Checks the wish against the order. */
export function changeOf(wish: AmendmentRequest, listed: ListedOrder, facts: readonly Fact[]): Change {
  const { order } = listed;
  const ledger = ledgerOf(facts);
  if ('captured' in wish || 'refunded' in wish) {
    const [sets, amount] =
      'captured' in wish ? (['captured', wish.captured] as const) : (['refunded', wish.refunded] as const);
    return { sets, ...moneyOf(amount, wish.currency, order), seen: seenFor(sets, ledger) };
  }
  if ('dispute' in wish) return deciding(wish, order, ledger);
  if ('undo' in wish) return undoing(wish.undo, facts);
  const state = isStale(listed, Date.now()) && foldOrder(facts);
  const causes = [...allCauses(ledger), ...(state ? [staleCause(state, facts)] : [])];
  if (causes.length > 0 || order.anomalies.length > 0) return { sets: 'reviewed', causes };
  throw new UserError('The order has no anomaly to review, and is not stale.');
}

/** The events that bear on a total, as the fold has them, where the refund of money that was only held is a void. */
export function seenFor(total: keyof typeof BEARING, { facts }: Ledger): string[] {
  return eventsOf(facts.filter(({ kind }) => BEARING[total].includes(kind)));
}

function eventsOf(facts: readonly Fact[]): string[] {
  return [...new Set(facts.flatMap(({ eventId }) => eventId ?? []))];
}

function deciding(wish: DisputeRequest, order: Order, { facts, disputes }: Ledger): Change {
  const dispute = disputes.find(({ id }) => id === wish.dispute);
  if (!dispute) {
    const known = order.disputes.slice(0, 10).map(({ id }) => id);
    throw new UserError(`The order has no dispute ${wish.dispute}. It has ${known.join(', ') || 'none'}.`);
  }
  const { id, currency } = dispute;
  const seen = eventsOf(ofKind(facts, 'dispute').filter((notice) => notice.id === id));
  const change = { sets: 'dispute', id, state: wish.state, seen } as const;
  const state = wish.state ?? dispute.state;
  if (wish.returned === undefined) return change;
  if (state !== 'lost')
    throw new UserError(
      `Only of a lost dispute can a part come back, and this one is ${state}. Add --state lost if it is.`,
    );
  const { amount: returned } = moneyOf(wish.returned, currency, order);
  if (unitsOf(returned) > unitsOf(dispute.amount))
    throw new UserError(`No more can come back than the dispute's ${dispute.amount} ${currency}.`);
  return { ...change, returned };
}

function moneyOf(text: string, named: string | undefined, { totals }: Order): { amount: string; currency: string } {
  const known = Object.keys(totals);
  const currency = named?.trim().toUpperCase() ?? (known.length === 1 ? known[0] : undefined);
  const has = `The order has ${known.join(' and ') || 'no currency'}`;
  if (currency === undefined) throw new UserError(`${has}, so name one with --currency.`);
  const sums = known.includes(currency) ? totals[currency] : undefined;
  if (!sums && known.length > 0) throw new UserError(`${has}, and nothing in ${currency}.`);
  const decimals = isoDecimals(currency) ?? (sums && decimalsIn(sums.refunded));
  if (decimals === undefined) throw new UserError(`${currency} is not an ISO 4217 currency.`);
  const minor = parseScaled(text.trim(), decimals);
  if ('problem' in minor) {
    const example = formatAmount(fromMinor(1250n, 0), decimals);
    throw new UserError(`The amount ${minor.problem}. Write ${currency} in major units, as in ${example}.`);
  }
  return { amount: formatAmount(fromMinor(minor.value, decimals), decimals), currency };
}

function undoing(id: string, facts: readonly Fact[]): Change {
  const amendments = ofKind(facts, 'amendment');
  const target = amendments.find(({ eventId }) => eventId === id);
  if (!target)
    throw new UserError(`The event ${id} is no amendment of this order. The order's timeline has their ids.`);
  if (target.sets === 'undone')
    throw new UserError('That amendment withdraws another. Make the other one again instead.');
  if (amendments.some((other) => other.sets === 'undone' && other.id === id))
    throw new UserError('That amendment is withdrawn already.');
  return { sets: 'undone', id };
}
