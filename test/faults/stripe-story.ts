import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { HOLD } from './stripe-refunds';

const REFUND_STATES = { pending: 'progress', requires_action: 'pending', succeeded: 'refunded', failed: 'failed' };
const REFUND_LIVES = [
  ['succeeded'],
  ['pending', 'succeeded'],
  ['succeeded', 'failed'],
  ['succeeded', 'requires_action', 'succeeded'],
  [],
];
const DISPUTE_NOTICES = [
  ['warning_needs_response', 'open'],
  ['warning_closed', 'closed'],
  ['needs_response', 'open'],
  ['lost', 'lost'],
  ['won', 'won'],
];
/** The balance transactions of a lost dispute of 100, their currency, and what that means. */
const BOOKINGS = [
  [[-10_000, 4000], 'eur', { returned: 4000 }],
  [[-10_000, 4000, -1500], 'eur', { returned: 2500 }],
  [[-10_000, 12_000], 'eur', { returned: 10_000 }],
  [[-6000], 'eur', {}],
  [[-8000, 3000], 'gbp', { unclear: true }],
];

const aliases = ['ch_1'];

/** The endpoint's version and that of the shop's own call are chosen apart. Only an old call releases a hold as a refund. */
export function stripeStory(telling) {
  const { order, int, pick, t, add } = telling;
  const { current, old, older } = STRIPE_VERSIONS;
  const oldCall = int(2) === 1;
  let version = pick(current, current, old, older);
  /** The charge's running totals. */
  let [taken, back] = [0, 0];

  const events = () => stripe(order, version);
  const capture = () => ({ kind: 'capture', id: order, cents: taken, aliases });
  const charge = (more) => ({ kind: 'charge', taken, back, old: version !== current, aliases, ...more });
  const tellTotals = (type) =>
    add(events()[type](t(), taken, back), [capture(), charge({ capturing: type === 'captured' })]);
  function tellRefund(id, made, cents, status) {
    add(events().refund(t(), status, cents, id, made), [
      { kind: 'chargeRefund', id, made, cents, state: REFUND_STATES[status], old: version !== current },
    ]);
  }

  function cancel() {
    if (oldCall) {
      back = HOLD;
      tellRefund('re_0', t(), HOLD, 'succeeded');
      add(events().refundedSoFar(t(), 0, back), [{ kind: 'drop', attempt: 'main', voided: true }, charge()]);
    }
    add(events().canceled(t()), [{ kind: 'void' }]);
  }

  function takeHold() {
    if (!oldCall && int(3) === 1) {
      taken = 2500;
      tellTotals('captured');
    }
    taken = pick(6000, 6000, HOLD);
    back = oldCall ? HOLD - taken : 0;
    tellTotals('captured');
    if (back > 0) tellRefund('re_0', t() - 1, back, 'succeeded');
    if (int(3) === 1) add(events().succeeded(t(), taken), [capture()]);
  }

  /** One of 40 has the amount of the release. */
  function refund(id) {
    const [made, cents, statuses] = [t(), pick(1500, 3500, 4000), pick(...REFUND_LIVES)];
    back += cents;
    if (statuses.length > 0) tellRefund(id, made, cents, statuses[0]);
    if (statuses.length === 0 || int(2) === 1) tellTotals('refundedSoFar');
    for (const status of statuses.slice(1)) tellRefund(id, made, cents, status);
    if (!statuses.includes('failed')) return;
    back -= cents;
    if (int(2) === 1) tellTotals('updated');
  }

  if (int(6) === 1) add({ ...events().succeeded(t(), 0), type: 'payment_intent.created' }, []);
  if (int(4) === 1) add(events().declined(t(), 'ch_0'), [{ kind: 'drop', attempt: 'other' }]);
  const debit = int(4) === 1;
  if (debit)
    add(events()[pick('debited', 'processing')](t(), 'ch_1'), [{ kind: 'process', attempt: 'main', cents: HOLD }]);
  else add(events().authorized(t()), [{ kind: 'hold', attempt: 'main', cents: HOLD }, charge()]);
  if (int(5) === 1) {
    const [id, attempt] = pick(['ch_0', 'other'], ['ch_1', 'main']);
    add(events().declined(t(), id), [{ kind: 'drop', attempt }]);
  }
  if (int(debit ? 2 : 8) === 1) return tellNames(telling);
  if (debit) {
    const reference = `ref ${order}`;
    taken = HOLD;
    add(events().paid(t(), { order_id: reference }), [{ ...capture(), reference }, charge()]);
  } else if (int(6) === 1) return cancel();
  else takeHold();
  tellNames(telling);

  for (const id of ['re_1', 're_2'].slice(0, int(3) - 1)) {
    refund(id);
    // The endpoint is upgraded.
    if (int(3) === 1) version = current;
  }
  tellDispute(telling);
}

function tellNames({ order, int, pick, t, add }) {
  const { checkedOut, invoicePaid } = stripe(order);
  const fallback = pick(`cart ${order}`, `cart ${order}`, null);
  if (int(3) === 1)
    add(checkedOut(t(), fallback), [{ kind: 'name', fallback, aliases: ['cs_1', fallback ?? []].flat() }]);
  if (int(6) === 1) add(invoicePaid(t(), `in_${order}`), [{ kind: 'name', aliases: [`in_${order}`] }]);
}

function tellDispute({ order, int, pick, t, add }) {
  const { dispute, booked } = stripe(order);
  const notice = { kind: 'dispute', id: 'dp_1', stage: 1 };
  if (int(5) > 1) {
    for (const [status, state] of DISPUTE_NOTICES.slice(0, pick(0, 0, 0, 0, 0, 0, 2, 3, 4, 5)))
      add(dispute(t(), status, 4000), [{ ...notice, state, cents: 4000 }]);
    return;
  }
  const [amounts, currency, meaning] = pick(...BOOKINGS);
  add(booked(t(), 'lost', amounts.slice(0, 1), currency), [{ ...notice, state: 'lost', cents: HOLD }]);
  add(booked(t(), 'lost', amounts, currency), [{ ...notice, state: 'lost', cents: HOLD, ...meaning }]);
}
