import { STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { HOLD } from './stripe-refunds';

const REFUND_STATES = { pending: 'progress', requires_action: 'pending', succeeded: 'refunded', failed: 'failed' };
const REFUND_HISTORIES = [
  ['succeeded'],
  ['pending', 'succeeded'],
  ['succeeded', 'failed'],
  ['succeeded', 'requires_action', 'succeeded'],
  [],
];
const DISPUTE_STATUSES = [
  ['warning_needs_response', 'open'],
  ['warning_closed', 'closed'],
  ['needs_response', 'open'],
  ['lost', 'lost'],
  ['won', 'won'],
];
/** Each row has the balance transactions of a lost dispute of 100, their currency, and their meaning for the model. */
const BALANCE_TRANSACTIONS = [
  [[-10_000, 4000], 'eur', { returned: 4000 }],
  [[-10_000, 4000, -1500], 'eur', { returned: 2500 }],
  [[-10_000, 12_000], 'eur', { returned: 10_000 }],
  [[-6000], 'eur', {}],
  [[-8000, 3000], 'gbp', { unclear: true }],
];

const aliases = ['ch_1'];

/**
 * The API version of the endpoint and that of the shop's own call are chosen independently. Only a call at an old
 * version makes Stripe report the release of a hold as a refund.
 */
export function stripeStory(plainContext) {
  const context = withChargeDetails(plainContext);
  const { order, int, pick, t, add } = context;
  const { current, old, older } = STRIPE_VERSIONS;
  const oldCall = int(2) === 1;
  let version = pick(current, current, old, older);
  /** These are the charge's cumulative totals. */
  let [amountCaptured, amountRefunded] = [0, 0];

  const events = () => stripe(order, version);
  const capture = () => ({ kind: 'capture', id: order, cents: amountCaptured, aliases });
  const charge = (more) => ({
    kind: 'charge',
    amountCaptured,
    amountRefunded,
    old: version !== current,
    aliases,
    ...more,
  });
  const addTotals = (type) =>
    add(events()[type](t(), amountCaptured, amountRefunded), [capture(), charge({ capturing: type === 'captured' })]);
  function addRefund(id, made, cents, status) {
    add(events().refund(t(), status, cents, id, made), [
      { kind: 'chargeRefund', id, made, cents, state: REFUND_STATES[status], old: version !== current },
    ]);
  }

  function cancel() {
    if (oldCall) {
      amountRefunded = HOLD;
      addRefund('re_0', t(), HOLD, 'succeeded');
      add(events().refundedSoFar(t(), 0, amountRefunded), [
        { kind: 'endAttempt', attempt: 'main', voided: true },
        charge(),
      ]);
    }
    add(events().canceled(t()), [{ kind: 'void' }]);
  }

  function captureHold() {
    if (!oldCall && int(3) === 1) {
      amountCaptured = 2500;
      addTotals('captured');
    }
    amountCaptured = pick(6000, 6000, HOLD);
    amountRefunded = oldCall ? HOLD - amountCaptured : 0;
    addTotals('captured');
    if (amountRefunded > 0) addRefund('re_0', t() - 1, amountRefunded, 'succeeded');
    if (int(3) === 1) add(events().succeeded(t(), amountCaptured), [capture()]);
  }

  /** A refund of 40 has the same amount as the release after a capture of 60. */
  function refund(id) {
    const [made, cents, statuses] = [t(), pick(1500, 3500, 4000), pick(...REFUND_HISTORIES)];
    amountRefunded += cents;
    if (statuses.length > 0) addRefund(id, made, cents, statuses[0]);
    if (statuses.length === 0 || int(2) === 1) addTotals('refundedSoFar');
    for (const status of statuses.slice(1)) addRefund(id, made, cents, status);
    if (!statuses.includes('failed')) return;
    amountRefunded -= cents;
    if (int(2) === 1) addTotals('updated');
  }

  if (int(6) === 1) add({ ...events().succeeded(t(), 0), type: 'payment_intent.created' }, []);
  if (int(4) === 1) add(events().declined(t(), 'ch_0'), [{ kind: 'endAttempt', attempt: 'other' }]);
  const debit = int(4) === 1;
  if (debit)
    add(events()[pick('debited', 'processing')](t(), 'ch_1'), [{ kind: 'process', attempt: 'main', cents: HOLD }]);
  else add(events().authorized(t()), [{ kind: 'authorizeAttempt', attempt: 'main', cents: HOLD }, charge()]);
  if (int(5) === 1) {
    const [id, attempt] = pick(['ch_0', 'other'], ['ch_1', 'main']);
    add(events().declined(t(), id), [{ kind: 'endAttempt', attempt }]);
  }
  if (int(debit ? 2 : 8) === 1) return addReferences(context);
  if (debit) {
    amountCaptured = HOLD;
    add(events().paid(t()), [capture(), charge()]);
  } else if (int(6) === 1) return cancel();
  else captureHold();
  addReferences(context);

  for (const id of ['re_1', 're_2'].slice(0, int(3) - 1)) {
    refund(id);
    // The endpoint is upgraded.
    if (int(3) === 1) version = current;
  }
  addDispute(context);
}

/**
 * Returns a context whose `add` gives each charge its time of creation and its metadata. The shop may pass another
 * number with each attempt, and now and then it changes the number of a charge.
 */
function withChargeDetails(context) {
  const { order, int, pick, t, add } = context;
  const charges = new Map();
  function addWithDetails(body, [effect, ...others]) {
    const { object } = body.data;
    if (object.object !== 'charge') return add(body, effect ? [effect, ...others] : []);
    if (!charges.has(object.id))
      charges.set(object.id, { created: t(), reference: pick(`ref ${order}`, `${object.id} ${order}`, undefined) });
    const details = charges.get(object.id);
    if (int(12) === 1) details.reference = `changed ${order}`;
    object.created = body.created - (t() - details.created);
    object.metadata = { order_id: details.reference };
    return add(body, [{ ...effect, ...details }, ...others]);
  }
  return { ...context, add: addWithDetails };
}

function addReferences({ order, int, pick, t, add }) {
  const { checkedOut, invoicePaid } = stripe(order);
  const fallback = pick(`cart ${order}`, `cart ${order}`, null);
  if (int(3) === 1)
    add(checkedOut(t(), fallback), [{ kind: 'reference', fallback, aliases: ['cs_1', fallback ?? []].flat() }]);
  if (int(6) === 1) add(invoicePaid(t(), `in_${order}`), [{ kind: 'reference', aliases: [`in_${order}`] }]);
}

function addDispute({ order, int, pick, t, add }) {
  const { dispute, booked } = stripe(order);
  const update = { kind: 'dispute', id: 'dp_1', stage: 1 };
  if (int(5) > 1) {
    for (const [status, state] of DISPUTE_STATUSES.slice(0, pick(0, 0, 0, 0, 0, 0, 2, 3, 4, 5)))
      add(dispute(t(), status, 4000), [{ ...update, state, cents: 4000 }]);
    return;
  }
  const [amounts, currency, meaning] = pick(...BALANCE_TRANSACTIONS);
  add(booked(t(), 'lost', amounts.slice(0, 1), currency), [{ ...update, state: 'lost', cents: HOLD }]);
  add(booked(t(), 'lost', amounts, currency), [{ ...update, state: 'lost', cents: HOLD, ...meaning }]);
}
