import { checkOrders } from '../../lambda/domain/check';
import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { unitsOf } from '../../lambda/domain/money';
import { normalize } from '../../lambda/providers/kit/normalize';
import { contextOf, sourceOf } from '../../lambda/providers/source';
import { timeAt, toBytes } from '../support/payloads';
import { diceFrom, moneyFor, NUMBERS, paymentsOf, questionFor, SOURCES } from './shop';

const major = (cents) => (cents / 100).toFixed(2);
const seeds = (count) => Array.from({ length: count }, (_, n) => n + 1);

/** Returns the fact that `amend`, or `reconcile --fill`, would store. */
function amendmentFact({ captured, reference, isFill }, { currency }, seen) {
  if (reference) return { kind: 'amendment', sets: 'reference', reference, amount: null, currency: null };
  const file = isFill ? 'digest' : undefined;
  return { kind: 'amendment', sets: 'captured', amount: major(captured), currency, seen, file };
}

/** Returns the facts that one of a payment's sources has of it. With `dice`, the steps come shuffled and repeated. */
function factsOf(payment, source, dice) {
  const { steps, sources } = payment;
  const arrivals = dice ? dice.shuffled([...steps, ...steps.filter(() => dice.oneIn(4))]) : steps;
  const idOf = (step) => `E${steps.indexOf(step)}`;
  return arrivals.flatMap((step) => {
    const { body, amends, seen } = step;
    const eventId = idOf(step);
    if (body) {
      const { orders } = normalize(source, { bytes: toBytes(body), charset: null });
      return orders.flatMap(({ facts }) => facts.map((fact) => ({ ...fact, eventId })));
    }
    // At Eximbay the same id under two sources proves nothing, so an operator must give the amount at only one.
    if (payment.provider === 'eximbay' && 'captured' in amends && source.name !== sources[0]) return [];
    return { ...amendmentFact(amends, payment, seen.map(idOf)), at: null, sequence: steps.indexOf(step) + 1, eventId };
  });
}

function ordersOf(payments, dice) {
  const orders = payments.flatMap((payment) =>
    payment.sources.flatMap((name) => {
      const source = sourceOf(name, SOURCES[name]);
      const state = foldOrder(factsOf(payment, source, dice), contextOf(source, payment.id));
      return state ? { source: name, orderId: payment.id, version: 1, ...state } : [];
    }),
  );
  return dice ? dice.shuffled(orders) : orders;
}

function check({ number, since, linked = false, test = false, ...rest }, cents, orders) {
  const question = { reference: number, decimals: 2, due: unitsOf(major(cents)), linked, test, ...rest };
  return checkOrders(
    { ...question, since: since && Date.parse(timeAt(since)) },
    orders.filter(({ reference }) => reference === number),
  );
}

/** Returns the failure with the fewest steps, as text. */
function smallestOf(failures) {
  const texts = failures.map((failure) =>
    JSON.stringify(failure, (name, value) =>
      name === 'dice' ? undefined : (name === 'seen' && value.length) || value,
    ),
  );
  return texts.sort((a, b) => a.length - b.length)[0];
}

test('an order is never covered unless that money is really there for its number', () => {
  const failures = [];
  const met = new Set();
  for (const seed of seeds(800)) {
    const dice = diceFrom(seed);
    const payments = paymentsOf(dice);
    const orders = ordersOf(payments, dice);
    for (const question of NUMBERS.map((number) => questionFor(number, payments, dice))) {
      const money = moneyFor(question, payments);
      // If one cent more than the shop has is not covered, no larger amount is.
      const { verdict, available, reasons, ignored, orders: counted } = check(question, money + 1, orders);
      if (verdict === 'covered') failures.push({ seed, question, money, available, payments });
      for (const word of [verdict, ...reasons, ...ignored.map(({ why }) => why)]) met.add(word);
      if (money === 0 || check(question, money, orders).verdict !== 'covered') continue;
      for (const { source, status } of counted)
        met.add(`covered at ${SOURCES[source].provider}`).add(`covered with ${status}`);
    }
  }

  expect(smallestOf(failures)).toBeUndefined();
  const wanted = [
    ...['short', 'review'],
    ...['amount_unknown', 'anomaly', 'date_unknown', 'other_currency', 'same_payment_twice'],
    ...['source', 'test', 'not_linked', 'earlier'],
    ...['ebp', 'eximpe', 'eximbay', 'stripe', 'adyen', 'razorpay'].map((provider) => `covered at ${provider}`),
    ...[
      'charged_back',
      'disputed',
      'refund_in_progress',
      'refunded',
      'partially_refunded',
      'paid',
      'authorized',
      'voided',
      'failed',
    ].map((status) => `covered with ${status}`),
  ];
  expect(wanted.filter((word) => !met.has(word))).toEqual([]);
});

test('the answer is the same in whichever order the events arrive, and however often', () => {
  for (const seed of seeds(150)) {
    const dice = diceFrom(seed);
    const payments = paymentsOf(dice);
    const [inOrder, shuffled] = [ordersOf(payments), ordersOf(payments, dice)];
    for (const question of NUMBERS.map((number) => questionFor(number, payments, dice))) {
      const answerFrom = (orders) => {
        const { verdict, available, reasons, ignored } = check(question, moneyFor(question, payments) || 1, orders);
        return { seed, verdict, available, reasons, ignored: ignored.map((each) => JSON.stringify(each)).sort() };
      };
      expect(answerFrom(shuffled)).toEqual(answerFrom(inOrder));
    }
  }
});

test('an order that was paid in full and left alone is covered, even after a declined attempt', () => {
  const failures = [];
  for (const seed of seeds(150)) {
    const dice = diceFrom(seed);
    const payments = paymentsOf(dice, { isClean: true });
    const orders = ordersOf(payments, dice);
    for (const number of new Set(payments.map((payment) => payment.number))) {
      const question = { number, currency: 'INR' };
      const money = moneyFor(question, payments);
      const { verdict, available } = check(question, money, orders);
      if (verdict !== 'covered' || available !== major(money))
        failures.push({ seed, number, verdict, available, payments });
    }
  }
  expect(smallestOf(failures)).toBeUndefined();
});
