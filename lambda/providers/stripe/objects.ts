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
import { orNull } from '../../parsing/unreadable';
import { minorMoney } from '../kit/amounts';

// The facts in each kind of Stripe's objects.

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
  readonly old: boolean;
  readonly timeZone: string;
  /** The charge that it is about. */
  readonly attempt: { readonly attempt?: string };
  readonly names: References;
}

export type Reader = (snapshot: Snapshot) => Fact[];

const money = ({ object, at }: Snapshot, amount: Field): { at: string | null; amount: string; currency: string } => ({
  at,
  ...minorMoney(amount, object.get('currency'), EXPONENTS),
});
const isPositive = (amount: Field): boolean => !amount.absent && amount.scaled(0) > 0n;

const moneyOf = (snapshot: Snapshot, minor: bigint): ReturnType<typeof money> =>
  money(snapshot, new Field(String(minor > 0n ? minor : 0n)));
const minorIn = (field: Field): bigint => field.optional?.scaled(0) ?? 0n;

/** What is captured is a running total, so every telling has the same id and the latest stands. */
function captured(snapshot: Snapshot, amount: Field): CaptureFact {
  const whole = orNull(() => snapshot.object.get('amount').scaled(0));
  return {
    kind: 'capture',
    id: snapshot.orderId,
    ...money(snapshot, amount),
    ...snapshot.attempt,
    ...snapshot.names,
    ...(whole !== null && { uncaptured: moneyOf(snapshot, whole - amount.scaled(0)).amount }),
  };
}

export const succeeded: Reader = (snapshot) => [captured(snapshot, snapshot.object.get('amount_received'))];

export const underWay: Reader = (snapshot) => [
  { ...authorized(snapshot, snapshot.object.get('amount')), processing: true },
];

function authorized(snapshot: Snapshot, amount: Field): StepFact {
  return { kind: 'authorization', ...money(snapshot, amount), ...snapshot.attempt, ...snapshot.names };
}

export function ended(kind: 'failure' | 'void', { ofAll = false } = {}): Reader {
  return ({ object, at, attempt, names }) => [
    {
      kind,
      at,
      amount: null,
      currency: orNull(() => object.get('currency').word()),
      ...(!ofAll && attempt),
      ...names,
    },
  ];
}

/** What an old version's charge says has been refunded, on the guess that all which is not captured was released. */
function refundTotal(snapshot: Snapshot): Fact {
  const { object } = snapshot;
  const rest = object.get('amount').scaled(0) - minorIn(object.get('amount_captured'));
  const refunded = object.get('amount_refunded').scaled(0) - (rest > 0n ? rest : 0n);
  return { kind: 'refund_total', id: object.get('id').id(), ...moneyOf(snapshot, refunded) };
}

/** `captured` stays false until a multicapture ends, so only the amount tells. */
export function charge({ authorizes = false, endsHold = false } = {}): Reader {
  return (snapshot) => {
    const { object, old } = snapshot;
    if (object.get('status').word() !== 'SUCCEEDED') return [];
    const total = old ? [refundTotal(snapshot)] : [];
    const [taken, refunded] = [object.get('amount_captured'), object.get('amount_refunded')];
    // Null is nothing captured. A charge with no such member is of a shape that we do not know.
    if (taken.value !== null && taken.scaled(0) > 0n) {
      const soFar = !refunded.absent && {
        refundedSoFar: money(snapshot, refunded).amount,
        ...(endsHold && { endsHold }),
      };
      return [{ ...captured(snapshot, taken), ...soFar }, ...total];
    }
    // A charge without an intent has no other event that tells of its release.
    if (isPositive(refunded) && refunded.scaled(0) >= object.get('amount').scaled(0))
      return [...ended('void')(snapshot), ...total];
    if (!authorizes) return total;
    const held = object.at('payment_method_details.card.amount_authorized').optional ?? object.get('amount');
    return [authorized(snapshot, held), ...total];
  };
}

export const capturable: Reader = (snapshot) => {
  const [received, held] = [snapshot.object.get('amount_received'), snapshot.object.get('amount_capturable')];
  if (isPositive(received)) return [captured(snapshot, received)];
  return isPositive(held) ? [authorized(snapshot, held)] : [];
};

export const refund: Reader = (snapshot) => {
  const { object, at, old, timeZone } = snapshot;
  if (old && object.get('status').absent) return [];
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
      release: old ? 'presumed' : 'possible',
      ...(state === 'failed' && { undoes: 'same_second' }),
      // The bank has sent the money back.
      ...(object.get('status').word() === 'REQUIRES_ACTION' && { undoes: 'earlier' }),
    },
  ];
};

/** Each of `balance_transactions` is money taken, which is negative, or given back. Fees are not in its `amount`. */
function balanceTransactionsOf(snapshot: Snapshot): Pick<DisputeFact, 'balanceTransactions'> {
  const { object } = snapshot;
  const list = object.get('balance_transactions').children();
  if (list.length === 0) return {};
  const amounts = list.map((booking) => booking.get('amount').plain ?? '');
  const signed = amounts.every((text) => /^-?\d{1,30}$/.test(text)) ? amounts.map(BigInt) : null;
  const balanceTransactions = (returned: string | null): Pick<DisputeFact, 'balanceTransactions'> => ({
    balanceTransactions: { count: list.length, returned },
  });
  // The first is the withdrawal, whatever else can be read of it.
  if (signed ? signed.every((amount) => amount <= 0n) : list.length === 1) return balanceTransactions('0');
  if (!signed || list.some((booking) => booking.get('currency').plain !== object.get('currency').plain))
    return balanceTransactions(null);
  const taken = -signed.reduce((sum, amount) => sum + amount);
  return balanceTransactions(moneyOf(snapshot, object.get('amount').scaled(0) - (taken > 0n ? taken : 0n)).amount);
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
