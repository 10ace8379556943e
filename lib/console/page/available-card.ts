import type { OrderKey } from '../../../lambda/domain/order';
import type { Answers } from '../api';
import type { Available } from '../availability';
import { checkCommand } from './commands';
import { type Child, h } from './dom';
import { ANOMALY_TEXT, badge, card, code, muted, note, orderLink, terms } from './parts';

type Payments = Answers['search']['payments'];

const MAX_WARNINGS = 10;

/** Shows what `payhook check` would count for a reference, and each reason why a person must look first. */
export function availableCard(payments: Payments, flags: string): HTMLElement {
  const { reference, available } = payments;
  const warnings = warningsOf(payments);
  const figures = Object.fromEntries(available.map((entry) => [`In ${entry.currency}`, figure(entry)]));
  // Only a payment that took no money can lack a currency.
  const withoutCurrency = { 'In any currency': 'nothing' };
  const onlyCurrency = available.length === 1 ? available[0]?.currency : undefined;
  return card(
    [['Available for ', code(reference)], muted('net, less pending refunds and open disputes')],
    terms(available.length > 0 ? figures : withoutCurrency, 'totals'),
    warnings.slice(0, MAX_WARNINGS).map((text) => h('p', { class: 'note warning' }, text)),
    warnings.length > MAX_WARNINGS && note('There are more warnings. The command below lists what needs a review.'),
    testNote(payments),
    note('To decide whether to ship, put in what is due and run ', checkCommand(reference, onlyCurrency, flags)),
  );
}

function figure({ currency, amount, reasons }: Available): Child {
  const text = amount === null ? 'unknown' : `${amount} ${currency}`;
  return reasons.length > 0 ? [muted(text), ' ', badge('needs_review')] : text;
}

const payment = (key: OrderKey): Child => [orderLink(key), ` of ${key.source}`];

function warningsOf({ available, amountUnknown, unreviewed, underSeveralSources }: Payments): Child[] {
  const mixed = available.filter(({ reasons }) => reasons.includes('other_currency')).map(({ currency }) => currency);
  const otherCurrency = `A check in ${mixed.join(' or ')} needs a review, because there is money in another currency.`;
  return [
    ...(mixed.length > 0 ? [otherCurrency] : []),
    ...underSeveralSources.map((group) => [
      'One payment may count twice: ',
      group.map((key, i) => [i > 0 && ' and ', payment(key)]),
      ' have the same id. The command below says what to do.',
    ]),
    ...unreviewed.map((order) => [
      payment(order),
      ' has an anomaly that nobody has reviewed.',
      order.anomalies.map((anomaly) => ` ${ANOMALY_TEXT[anomaly]}`),
    ]),
    ...amountUnknown.map((key) => ['Nobody has reported how much ', payment(key), ' paid.']),
  ];
}

function testNote({ testCount }: Payments): Child {
  const subject = testCount === 1 ? '1 test payment is' : `${testCount} test payments are`;
  return testCount > 0 && note(`${subject} left out here. The totals below include test money.`);
}
