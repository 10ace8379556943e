// This is a shop that knows what it was really paid. It shares no code with the product. Amounts are in whole cents, and
// times are in seconds.

import { randomFrom } from '../faults/workload';
import { HISTORIES } from './shop-histories';

export const NUMBERS = ['1001', '1002'];
/** The shop starts its order numbers again at this time. Money that it took earlier is for other orders. */
export const RESTART = 1000;

const SETTINGS = { adyen: { capture: 'manual' } };
const VARIANTS = { '': {}, '-copy': {}, '-live': { live: true }, '-test': { live: false } };

/** Each provider has a plain source, a second one at the same account, one that is marked live and one for tests. */
export const SOURCES = Object.fromEntries(
  Object.keys(HISTORIES).flatMap((provider) =>
    Object.entries(VARIANTS).map(([suffix, mode]) => [provider + suffix, { provider, ...SETTINGS[provider], ...mode }]),
  ),
);

const PROVIDERS = ['ebp', 'ebp', 'eximpe', 'eximpe', 'eximpe', 'eximbay', 'stripe', 'stripe', 'adyen', 'razorpay'];
const MODE_FIELDS = { stripe: (live) => ({ livemode: live }), adyen: (live) => ({ live: String(live) }) };

export function diceFrom(seed) {
  const random = randomFrom(seed);
  const below = (limit) => Math.floor(random() * limit);
  return {
    below,
    oneIn: (count) => below(count) === 0,
    pick: (...values) => values[below(values.length)],
    shuffled: (values) =>
      values
        .map((value) => [random(), value])
        .sort(([a], [b]) => a - b)
        .map(([, value]) => value),
  };
}

/** One payment. Its history changes the true figures here, and adds the `steps` that payhook is told of. */
class Payment {
  /** Each step has either a provider's `body`, or what an operator `amends`. */
  steps = [];
  /** This is the money that has arrived. */
  captured = 0;
  /** This is the money that has gone back, or is on its way back, or is disputed. */
  claimed = 0;

  constructor(details, dice) {
    Object.assign(this, details, { dice });
  }

  /** The time of the next step. */
  get now() {
    return (this.isEarlier ? 1 : RESTART) + 10 * this.steps.length;
  }

  /** The money that the shop can count on. */
  get kept() {
    return Math.max(0, this.captured - this.claimed);
  }

  /** Call this once the true figures are up to date, because an operator may then copy the captured total. */
  report(body) {
    this.steps.push({ body: { ...body, ...MODE_FIELDS[this.provider]?.(!this.isTest) } });
    if (!this.isClean && this.dice.oneIn(15)) this.amendCaptured();
  }

  /** The total is right at this moment. The webhooks of some earlier steps may not have arrived yet. */
  amendCaptured(more = {}) {
    const seen = this.steps.filter(({ body }) => body && !this.dice.oneIn(5));
    this.steps.push({ amends: { captured: this.captured, ...more }, seen });
  }

  link() {
    this.steps.push({ amends: { reference: this.number }, seen: [] });
    this.isLinked = true;
  }
}

/** Only a source's setting can mark test money where the bodies do not. */
function sourcesOf({ provider, isTest, isClean }, { pick, oneIn }) {
  if (isTest) return [provider + (provider in MODE_FIELDS ? pick('', '-live', '-test') : '-test')];
  if (isClean) return [provider + pick('', '-live')];
  if (provider in MODE_FIELDS && oneIn(12)) return [`${provider}-test`];
  return oneIn(8) ? [provider, `${provider}-copy`] : [provider + pick('', '-live')];
}

function paymentWith(details, dice) {
  const payment = new Payment({ ...details, sources: sourcesOf(details, dice) }, dice);
  HISTORIES[payment.provider](payment, dice);
  if (!payment.isLinked && dice.oneIn(payment.provider === 'ebp' ? 2 : 8)) payment.link();
  return payment;
}

/** Returns a few payments for the shop's numbers. A `clean` shop's are all real, paid in full and left alone. */
export function paymentsOf(dice, { isClean = false } = {}) {
  const { pick, oneIn, below } = dice;
  const usualCurrency = pick('INR', 'INR', 'EUR');
  const payments = new Map();
  for (let left = 1 + below(4); left > 0; left--) {
    const [provider, number] = [pick(...PROVIDERS), pick(...NUMBERS)];
    // At Eximbay a payment's id is the shop's number, so a number can be paid there only once.
    const id = provider === 'eximbay' ? number : `P${left}`;
    if (payments.has(id)) continue;
    const currency = ['eximpe', 'razorpay'].includes(provider) ? 'INR' : usualCurrency;
    const details = { id, provider, number, currency: isClean ? 'INR' : currency, isClean };
    const rarities = { isTest: !isClean && oneIn(8), isEarlier: !isClean && oneIn(8) };
    const otherNumber = NUMBERS.find((each) => each !== number);
    payments.set(id, paymentWith({ ...details, ...rarities, otherNumber }, dice));
  }
  return [...payments.values()];
}

/** Returns what the shop asks about a number. It must give `since` if it has used the number before. */
export function questionFor(number, payments, { oneIn, pick }) {
  const own = payments.filter((payment) => payment.number === number);
  return {
    number,
    currency: own.length > 0 && !oneIn(8) ? pick(...own).currency : 'INR',
    since: payments.some(({ isEarlier }) => isEarlier) || oneIn(6) ? RESTART : undefined,
    sources: oneIn(8) ? [pick(...pick(...payments).sources)] : undefined,
    linked: oneIn(8),
    test: oneIn(8),
  };
}

/** Returns the money that is really there for the question's order. Each payment counts once. */
export function moneyFor({ number, currency, sources, linked, test }, payments) {
  return payments
    .filter((payment) => payment.number === number && payment.currency === currency && !payment.isEarlier)
    .filter((payment) => (test || !payment.isTest) && (!linked || payment.isLinked))
    .filter((payment) => !sources || payment.sources.some((source) => sources.includes(source)))
    .reduce((sum, { kept }) => sum + kept, 0);
}
