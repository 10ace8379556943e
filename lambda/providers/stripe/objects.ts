import type {
  CaptureFact,
  DisputeFact,
  DisputeState,
  Fact,
  References,
  RefundState,
  StepFact,
} from '../../domain/fact';
import { Field } from '../../parsing/field';
import { clip } from '../../parsing/text';
import { ifGiven, orNull } from '../../parsing/unreadable';
import { minorMoney } from '../kit/amounts';

// This module reads the facts in each kind of Stripe object: payment intents, charges, refunds and disputes.

/** In these currencies Stripe's minor unit is not ISO 4217's. */
const EXPONENTS = { ISK: 2, UGX: 2, MGA: 0 };

const REFUND_STATES: Record<string, RefundState> = {
  pending: 'pending',
  requires_action: 'pending',
  succeeded: 'refunded',
  failed: 'failed',
  canceled: 'failed',
};

const DISPUTE_STATES: Record<string, DisputeState> = {
  needs_response: 'open',
  under_review: 'open',
  warning_needs_response: 'open',
  warning_under_review: 'open',
  appeal_needs_response: 'open',
  appeal_under_review: 'open',
  won: 'won',
  lost: 'lost',
  warning_closed: 'closed',
  charge_refunded: 'closed',
  prevented: 'closed',
};

/** An event's object, with what its envelope says. */
interface Snapshot {
  readonly object: Field;
  readonly orderId: string;
  readonly at: string | null;
  /** The event's API version is before 2025-03-31, when Stripe reported the release of a hold as a refund. */
  readonly isOldApi: boolean;
  readonly timeZone: string;
  /** The charge that the object is about, in a form that can be spread into a fact. */
  readonly attempt: { readonly attempt?: string };
  readonly references: References;
}

export type Reader = (snapshot: Snapshot) => Fact[];

const money = ({ object, at }: Snapshot, amount: Field): { at: string | null; amount: string; currency: string } => ({
  at,
  ...minorMoney(amount, object.get('currency'), EXPONENTS),
});
const isPositive = (amount: Field): boolean => !amount.absent && amount.scaled(0) > 0n;

/** Converts a computed number of minor units. A negative number becomes zero. */
const moneyOf = (snapshot: Snapshot, minor: bigint): ReturnType<typeof money> =>
  money(snapshot, new Field(String(minor > 0n ? minor : 0n)));
const minorIn = (field: Field): bigint => field.optional?.scaled(0) ?? 0n;

/**
 * Stripe reports the captured amount as a cumulative total. So every capture gets the order's id, and the latest one
 * counts.
 */
function captured(snapshot: Snapshot, amount: Field): CaptureFact {
  const fullAmount = orNull(() => snapshot.object.get('amount').scaled(0));
  return {
    kind: 'capture',
    id: snapshot.orderId,
    ...money(snapshot, amount),
    ...snapshot.attempt,
    ...snapshot.references,
    ...(fullAmount !== null && { uncaptured: moneyOf(snapshot, fullAmount - amount.scaled(0)).amount }),
  };
}

/** Reads a payment intent that has succeeded. */
export const succeeded: Reader = (snapshot) => [captured(snapshot, snapshot.object.get('amount_received'))];

/** Reads a payment that has started and not yet arrived, such as a bank debit. */
export const processingPayment: Reader = (snapshot) => [
  { ...authorized(snapshot, snapshot.object.get('amount')), processing: true },
];

function authorized(snapshot: Snapshot, amount: Field): StepFact {
  return { kind: 'authorization', ...money(snapshot, amount), ...snapshot.attempt, ...snapshot.references };
}

/** Makes the reader of a failure or a void. It ends the event's own attempt, or with `allAttempts` every attempt. */
export function ended(kind: 'failure' | 'void', { allAttempts = false } = {}): Reader {
  return ({ object, at, attempt, references }) => [
    {
      kind,
      at,
      amount: null,
      currency: orNull(() => object.get('currency').word()),
      ...(!allAttempts && attempt),
      ...references,
    },
  ];
}

/**
 * Reads the cumulative refunds of a charge in an old API version, where `amount_refunded` may include a released hold.
 * All that is uncaptured is assumed to be released. If 60 of 100 is captured and `amount_refunded` is 55, the total is
 * 15.
 */
function refundTotal(snapshot: Snapshot): Fact {
  const { object } = snapshot;
  const uncaptured = object.get('amount').scaled(0) - minorIn(object.get('amount_captured'));
  const refunded = object.get('amount_refunded').scaled(0) - (uncaptured > 0n ? uncaptured : 0n);
  return { kind: 'refund_total', id: object.get('id').id(), ...moneyOf(snapshot, refunded) };
}

/**
 * Makes the reader of a charge. It goes by `amount_captured`, because Stripe's flag `captured` stays false until the
 * last of several captures. `authorizes` is for the event that opens a hold, and `endsHold` for the capture that ends
 * it.
 */
export function charge({ authorizes = false, endsHold = false } = {}): Reader {
  return (snapshot) => {
    const { object, isOldApi } = snapshot;
    if (object.get('status').word() !== 'SUCCEEDED') return [];
    const refundTotals = isOldApi ? [refundTotal(snapshot)] : [];
    const amountCaptured = object.get('amount_captured');
    const amountRefunded = object.get('amount_refunded');

    // Null means that nothing is captured. A charge without this member has an unknown shape, so `scaled` refuses it.
    const isCaptured = amountCaptured.value !== null && amountCaptured.scaled(0) > 0n;
    if (isCaptured) {
      const refunds = amountRefunded.absent
        ? {}
        : { refundedSoFar: money(snapshot, amountRefunded).amount, ...(endsHold && { endsHold }) };
      // A payment intent can be days older than its payment, so only a charge's creation time is read.
      const created = ifGiven('createdAt', () => object.get('created').time(snapshot.timeZone));
      return [{ ...captured(snapshot, amountCaptured), ...refunds, ...created }, ...refundTotals];
    }
    // An uncaptured charge that is refunded in full is a released hold. Without a payment intent, no other event
    // reports that.
    const isReleased = isPositive(amountRefunded) && amountRefunded.scaled(0) >= object.get('amount').scaled(0);
    if (isReleased) return [...ended('void')(snapshot), ...refundTotals];
    if (!authorizes) return refundTotals;
    const hold = object.at('payment_method_details.card.amount_authorized').optional ?? object.get('amount');
    return [authorized(snapshot, hold), ...refundTotals];
  };
}

/** Reads a payment intent whose capturable amount has changed. It is captured once it has received anything. */
export const capturable: Reader = (snapshot) => {
  const received = snapshot.object.get('amount_received');
  const hold = snapshot.object.get('amount_capturable');
  if (isPositive(received)) return [captured(snapshot, received)];
  return isPositive(hold) ? [authorized(snapshot, hold)] : [];
};

export const refund: Reader = (snapshot) => {
  const { object, at, isOldApi, timeZone } = snapshot;
  if (isOldApi && object.get('status').absent) return [];
  const state = object.get('status').among(REFUND_STATES, 'a refund status');
  const createdAt = object.get('created').optional?.time(timeZone) ?? at;
  return [
    {
      kind: 'refund',
      id: object.get('id').id(),
      state,
      ...money(snapshot, object.get('amount')),
      ...(createdAt && { createdAt }),
      ...snapshot.attempt,
      // The version of the shop's own API call decides whether a release is reported as a refund. The event's is only a
      // hint.
      release: isOldApi ? 'presumed' : 'possible',
      ...(state === 'failed' && { undoes: 'same_second' }),
      // A refund that has succeeded goes back to `requires_action` if the buyer's bank returns the money.
      ...(object.get('status').word() === 'REQUIRES_ACTION' && { undoes: 'earlier' }),
    },
  ];
};

/**
 * Works out how much of a dispute's amount has come back, or returns null if its balance transactions cannot show that.
 * Stripe's withdrawals are negative and its reinstatements positive, and fees are in neither. For a dispute of 100, the
 * transactions -100 and +40 mean that 40 has come back.
 */
function returnedOf(snapshot: Snapshot, transactions: readonly Field[]): string | null {
  const { object } = snapshot;
  const texts = transactions.map((transaction) => transaction.get('amount').plain ?? '');
  const areReadable = texts.every((text) => /^-?\d{1,30}$/.test(text));
  // The first transaction is always the withdrawal. So if it is the only one, nothing has come back.
  if (!areReadable) return transactions.length === 1 ? '0' : null;
  const amounts = texts.map(BigInt);
  if (amounts.every((amount) => amount <= 0n)) return '0';
  const currency = object.get('currency').plain;
  if (transactions.some((transaction) => transaction.get('currency').plain !== currency)) return null;
  const withdrawn = -amounts.reduce((sum, amount) => sum + amount);
  return moneyOf(snapshot, object.get('amount').scaled(0) - (withdrawn > 0n ? withdrawn : 0n)).amount;
}

function balanceTransactionsOf(snapshot: Snapshot): Pick<DisputeFact, 'balanceTransactions'> {
  const transactions = snapshot.object.get('balance_transactions').children();
  if (transactions.length === 0) return {};
  return { balanceTransactions: { count: transactions.length, returned: returnedOf(snapshot, transactions) } };
}

export const dispute: Reader = (snapshot) => {
  const { object, timeZone } = snapshot;
  const due = object.at('evidence_details.due_by');
  return [
    {
      kind: 'dispute',
      id: object.get('id').id(),
      state: object.get('status').among(DISPUTE_STATES, 'a dispute status'),
      ...money(snapshot, object.get('amount')),
      dated: true,
      ...balanceTransactionsOf(snapshot),
      providerStatus: object.get('status').word(),
      respondBy: due.absent || due.plain === '0' ? null : due.time(timeZone),
      reason: orNull(() => clip(object.get('reason').text(), 200)),
    },
  ];
};
