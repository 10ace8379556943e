import { randomUUID } from 'node:crypto';
import { send } from '../../lambda/aws/client/queue';
import { addOnce } from '../../lambda/aws/log/event-log';
import { messageAbout } from '../../lambda/aws/log/event-message';
import { getFacts } from '../../lambda/aws/orders/order-store';
import { amendmentBody, readAmendment } from '../../lambda/domain/amendment';
import { isoDecimals } from '../../lambda/domain/currencies';
import { type Change, type DisputeState, type Fact, factsOfEvents, ofKind } from '../../lambda/domain/fact';
import { allCauses } from '../../lambda/domain/fold/anomalies';
import { ledgerOf } from '../../lambda/domain/fold/ledger';
import { decimalsIn, formatAmount, fromMinor, parseScaled } from '../../lambda/domain/money';
import type { Order, OrderKey } from '../../lambda/domain/order';
import { UserError } from '../user-error';
import { type Deployment, requireUpgraded } from './deployment';
import { untilProcessed } from './events';
import { orderWithTimeline } from './orders';

const WAIT_SECONDS = 60;

export type Wish =
  | { readonly captured: string; readonly currency?: string }
  | { readonly dispute: string; readonly state: DisputeState }
  | { readonly reviewed: true }
  | { readonly undo: string };

/** Checks the wish against the order, stores it as an event, and returns that event's id once it is applied. */
export async function amend(
  deployment: Deployment,
  key: OrderKey,
  wish: Wish,
  { by, note }: { readonly by: string; readonly note: string },
): Promise<string> {
  // Its consumer would refuse the event.
  requireUpgraded(deployment);
  const order = await orderWithTimeline(deployment, key);
  const facts = factsOfEvents(await getFacts(deployment.orders, key));
  const sequence = Math.max(0, ...ofKind(facts, 'amendment').map((earlier) => earlier.sequence)) + 1;
  const at = new Date().toISOString();
  const bytes = amendmentBody(key, {
    kind: 'amendment',
    at,
    amount: null,
    currency: null,
    ...changeOf(wish, order, facts),
    sequence,
    by,
    note,
  });

  const event = readAmendment(bytes);
  const receipt = { body: { bytes, charset: null }, receivedAt: at, requestId: randomUUID(), real: false };
  await addOnce(deployment.log, event, { ...receipt, amendment: true });
  // It is in the log now. An error here would have the person make it twice, and the sweeper queues it anyway.
  await send(deployment.queue, messageAbout(event)).catch(() => {});
  const { status } = (await untilProcessed(deployment, event.id, WAIT_SECONDS)) ?? {};
  if (status === 'applied') return event.id;
  throw new UserError(
    `The amendment is stored as event ${event.id}, but is still ${status}. Do not repeat it: run \`payhook doctor\`.`,
  );
}

function changeOf(wish: Wish, order: Order, facts: readonly Fact[]): Change {
  if ('captured' in wish) {
    // As the fold has them, where the refund of money that was only held is a void.
    const seen = eventsOf(ledgerOf(facts).facts.filter(({ kind }) => ['capture', 'void', 'failure'].includes(kind)));
    return { sets: 'captured', ...moneyOf(wish, order), seen };
  }
  if ('dispute' in wish) {
    const seen = eventsOf(ofKind(facts, 'dispute').filter(({ id }) => id === wish.dispute));
    if (seen.length > 0) return { sets: 'dispute', id: wish.dispute, state: wish.state, seen };
    const known = order.disputes.slice(0, 10).map(({ id }) => id);
    throw new UserError(`The order has no dispute ${wish.dispute}. It has ${known.join(', ') || 'none'}.`);
  }
  if ('undo' in wish) return undoing(wish.undo, facts);
  const causes = allCauses(ledgerOf(facts));
  if (causes.length > 0 || order.anomalies.length > 0) return { sets: 'reviewed', causes };
  throw new UserError('The order has no anomaly to review.');
}

function eventsOf(facts: readonly Fact[]): string[] {
  return [...new Set(facts.flatMap(({ eventId }) => eventId ?? []))];
}

function moneyOf(
  wish: { captured: string; currency?: string },
  { totals }: Order,
): { amount: string; currency: string } {
  const known = Object.keys(totals);
  const currency = wish.currency?.trim().toUpperCase() ?? (known.length === 1 ? known[0] : undefined);
  const has = `The order has ${known.join(' and ') || 'no currency'}`;
  if (currency === undefined) throw new UserError(`${has}, so name one with --currency.`);
  const sums = known.includes(currency) ? totals[currency] : undefined;
  if (!sums && known.length > 0) throw new UserError(`${has}, and nothing in ${currency}.`);
  const decimals = isoDecimals(currency) ?? (sums && decimalsIn(sums.refunded));
  if (decimals === undefined) throw new UserError(`${currency} is not an ISO 4217 currency.`);
  const minor = parseScaled(wish.captured.trim(), decimals);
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
