import type { DisputeState, Fact, RefundState } from '../domain/fact';
import { Field } from '../domain/field';
import { clip } from '../domain/text';
import { orNull } from '../domain/unreadable';
import { minorMoney } from './kit/amounts';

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
  readonly reference: { readonly reference?: string };
}

export type Reader = (snapshot: Snapshot) => Fact[];

const money = ({ object, at }: Snapshot, amount: Field): { at: string | null; amount: string; currency: string } => ({
  at,
  ...minorMoney(amount, object.get('currency'), EXPONENTS),
});
const isPositive = (amount: Field): boolean => !amount.absent && amount.scaled(0) > 0n;

/** What is captured is a running total, so every telling has the same id and the latest stands. */
export function captured(snapshot: Snapshot, amount: Field): Fact {
  return {
    kind: 'capture',
    id: snapshot.orderId,
    ...money(snapshot, amount),
    ...snapshot.attempt,
    ...snapshot.reference,
  };
}

function authorized(snapshot: Snapshot, amount: Field): Fact {
  return { kind: 'authorization', ...money(snapshot, amount), ...snapshot.attempt, ...snapshot.reference };
}

export function ended(kind: 'failure' | 'void', { ofAll = false } = {}): Reader {
  return ({ object, at, attempt, reference }) => [
    {
      kind,
      at,
      amount: null,
      currency: orNull(() => object.get('currency').word()),
      ...(!ofAll && attempt),
      ...reference,
    },
  ];
}

function refundedSoFar(snapshot: Snapshot): Fact {
  const minor = (name: string): bigint => snapshot.object.get(name).scaled(0);
  const rest = minor('amount_refunded') - (minor('amount') - minor('amount_captured'));
  return {
    kind: 'refund_total',
    id: snapshot.object.get('id').id(),
    ...money(snapshot, new Field(String(rest > 0n ? rest : 0))),
  };
}

/** `captured` stays false until a multicapture ends, so only the amount tells. */
export function charge({ authorizes = false } = {}): Reader {
  return (snapshot) => {
    const { object, old } = snapshot;
    if (object.get('status').word() !== 'SUCCEEDED') return [];
    const total = old ? [refundedSoFar(snapshot)] : [];
    if (object.get('amount_captured').scaled(0) > 0n)
      return [captured(snapshot, object.get('amount_captured')), ...total];
    // A charge without an intent has no other event that tells of its release.
    const refunded = object.get('amount_refunded');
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
  if (old) return [];
  const state = object.get('status').among(REFUND_STATES, 'a refund status');
  const createdAt = object.get('created').optional?.time(timeZone) ?? at;
  return [
    {
      kind: 'refund',
      id: object.get('id').id(),
      state,
      ...money(snapshot, object.get('amount')),
      ...(createdAt && { createdAt }),
      ...(state === 'failed' && { undoes: 'same_second' }),
      // The bank has sent the money back.
      ...(object.get('status').word() === 'REQUIRES_ACTION' && { undoes: 'earlier' }),
    },
  ];
};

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
      providerStatus: object.get('status').word(),
      respondBy: due.absent || due.plain === '0' ? null : due.time(timeZone),
      reason: orNull(() => clip(object.get('reason').text(), 200)),
    },
  ];
};
