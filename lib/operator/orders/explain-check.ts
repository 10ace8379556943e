// This module tells a person why a check came out as it did, and what to do next.

import {
  type CheckQuestion,
  type IgnoreReason,
  type OrderCheck,
  ordersWithReason,
  type ReviewReason,
} from '../../../lambda/domain/check';
import { formatAmount, unitsOf } from '../../../lambda/domain/money';
import { type Order, unreviewed } from '../../../lambda/domain/order';
import type { Source } from '../../../lambda/providers/kit/provider';
import { shellWord } from '../wording/shell-word';

export const IGNORED_BECAUSE: Record<IgnoreReason, string> = {
  source: 'it is of another source',
  test: 'it is test money',
  not_linked: 'you have not linked it',
  earlier: 'it was paid before --since',
};

const nameOf = ({ source, orderId }: Order): string => `${source} ${orderId}`;
const argumentsOf = ({ source, orderId }: Order): string => `${source} ${shellWord(orderId, 'ID')}`;

/** A renamed source leaves the payment under the old name, and gets its refunds and chargebacks under the new one. */
const IF_RENAMED =
  'If you renamed or replaced the source, the payment and what has gone back are under different names. Then keep one ' +
  'order, amend its --refunded to all that went back, and check with only its --source.';

const ADVICE: Record<ReviewReason, (order: Order, question: CheckQuestion, all: readonly Order[]) => string> = {
  amount_unknown(order, _, all) {
    const unknown = `Nobody has reported how much ${nameOf(order)} paid.`;
    const twin = all.find((other) => other !== order && other.orderId === order.orderId);
    if (twin)
      return `${unknown} It may be the same payment as ${nameOf(twin)}, so do not give it an amount. ${IF_RENAMED}`;
    return `${unknown} Look that up at the provider, then run \`payhook amend ${argumentsOf(order)} --captured AMOUNT --note WHY\`.`;
  },
  anomaly: (order) =>
    `${nameOf(order)} has the anomaly ${unreviewed(order).join(' and ')}. Compare \`payhook order ${argumentsOf(order)}\` ` +
    'with the provider, and amend what is wrong. If its events name two order numbers, first check that the other one ' +
    'has not shipped, and then set the right one with --reference. If all is right, amend it with --reviewed.',
  date_unknown: (order) =>
    `The date of ${nameOf(order)} is unknown, so it may be for an earlier order with this number. Look it up at the ` +
    'provider. Give every payment of an earlier order another number with amend --reference, including those that are ' +
    'left out above. Only then check without --since.',
  other_currency: (order, { currency }) =>
    `${nameOf(order)} has money in another currency than ${currency}, and payhook converts none. Check in that ` +
    'currency if you charged in it. Otherwise decide by hand.',
  same_payment_twice: (order) =>
    `${nameOf(order)} has the same id under another source, so one payment may count twice. If both sources get the ` +
    `same webhooks, check with one --source, and remove the other webhook at the provider. ${IF_RENAMED}`,
};

/** Returns the verdict in words, followed by one sentence or paragraph for each thing that a person should know. */
export function explainCheck(check: OrderCheck, question: CheckQuestion, sources: Iterable<Source>): string[] {
  const { reference, verdict, currency, due, available, orders } = check;
  if (verdict === 'covered')
    return [`Covered: ${available} ${currency} is available for ${due} due. You may ship ${reference}.`];
  if (verdict === 'review' || available === null) {
    const advice = check.reasons.flatMap((reason) =>
      ordersWithReason(reason, orders, question).map((order) => `- ${ADVICE[reason](order, question, orders)}`),
    );
    return [`Review: do not ship ${reference} until a person has looked at this.`, ...advice];
  }
  const missing = formatAmount(question.due - unitsOf(available), question.decimals);
  const headline = `Short by ${missing} ${currency}: ${available} is available for ${due} due. Do not ship ${reference}.`;
  if (orders.length === 0 && check.ignored.length === 0) return [headline, ...explainNoOrder(reference, sources)];
  const hints = [...orders.flatMap((order) => whyNotAvailable(order, currency)), ...hintsForIgnored(check)];
  return [
    headline,
    ...hints.map((hint) => `- ${hint}`),
    'Check again when the buyer has paid, or the provider has reported more.',
  ];
}

function whyNotAvailable(order: Order, currency: string): string[] {
  const name = nameOf(order);
  if (order.processing) return [`${name} is still under way, and can bounce.`];
  if (order.status === 'authorized') return [`${name} is only authorized. Capture it first.`];
  if (order.status === 'voided' || order.status === 'failed')
    return [`${name} is ${order.status}, so it paid nothing.`];
  if (order.status === 'refunded') return [`${name} has gone back to the buyer.`];
  const { refunded = '0', refundPending = '0', disputed = '0', chargedBack = '0' } = order.totals[currency] ?? {};
  const deductions = {
    refunded,
    'in a pending refund': refundPending,
    'in an open dispute': disputed,
    'charged back': chargedBack,
  };
  return Object.entries(deductions)
    .filter(([, amount]) => unitsOf(amount) > 0n)
    .map(([what, amount]) => `${amount} ${currency} of ${name} is ${what}.`);
}

function hintsForIgnored({ ignored }: OrderCheck): string[] {
  const has = (why: IgnoreReason): boolean => ignored.some((order) => order.why === why);
  return [
    ...(has('test') ? ['Test money pays for no real goods. Only in a test of your shop, add --test.'] : []),
    ...(has('not_linked') ? ['If a payment that is left out is for this order, link it with amend --reference.'] : []),
  ];
}

function explainNoOrder(reference: string, sources: Iterable<Source>): string[] {
  const origins = Array.from(sources, ({ name, provider, settings }) => {
    const field = provider.referenceField(settings);
    return `- ${name}: ${field ?? 'no webhook has it, so link each payment yourself'}`;
  });
  return [
    'No payment has exactly this reference. The buyer may not have paid yet. Each source takes the reference from:',
    ...origins,
    `To link a payment, run \`payhook amend SOURCE ID --reference ${shellWord(reference, 'NUMBER')} --note WHY\`.`,
  ];
}
