import { randomUUID } from 'node:crypto';
import type { Body } from '../domain/event';
import type { DisputeState, References, RefundState } from '../domain/fact';
import { canonicalJson, escapeUnits } from '../parsing/canonical-json';
import { Field } from '../parsing/field';
import { parseJson } from '../parsing/json';
import { clip, decodeText } from '../parsing/text';
import { ifGiven, orNull } from '../parsing/unreadable';
import { type Currency, majorAmount, readCurrency } from './kit/amounts';
import { byType, dataEnvelope } from './kit/data-envelope';
import { headerSignature } from './kit/header-signature';
import type { Provider, SampleInput } from './kit/provider';
import type { Effect } from './kit/reader';
import { readReferences } from './kit/references';
import type { Settings } from './kit/settings';

export interface EximpeSettings extends Settings {
  readonly currency: string;
}

const REFUND_STATES: Record<string, RefundState> = {
  INITIATED: 'pending',
  PROCESSING: 'pending',
  ON_HOLD: 'pending',
  BANK_REJECTED_REFUND: 'failed',
  FAILED: 'failed',
  REFUNDED: 'refunded',
  REVERSED: 'reversed',
};

const CLOSED_DISPUTES = new Map<string, DisputeState>([
  ['CLOSED_IN_MERCHANT_FAVOUR', 'won'],
  ['CLOSED_CUSTOMER_FAVOUR', 'lost'],
  ['CLOSED_UNDER_FRAUD_LIABILITY', 'lost'],
]);

/** The order of a dispute's open statuses, which is needed because the events are undated. An unknown status gets 0. */
const DISPUTE_PROGRESS = new Map([
  ['NEW', -1],
  ['PENDING_RESPONSE', 1],
  ['PENDING_DOC_REVIEW', 2],
  ['INSUFFICIENT_DOCUMENT', 3],
  ['SUBMITTED_TO_BANK', 4],
]);

/**
 * EximPe describes the signed text both as the raw body and as compact JSON with sorted keys. The raw bytes are tried
 * first, and then the sorted JSON, with and without its non-ASCII characters escaped.
 */
function* signedForms({ bytes, charset }: Body): Generator<Body> {
  yield { bytes, charset };
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  if (!json || json.ambiguous) return;
  const sorted = canonicalJson(json.value);
  const ascii = escapeUnits(sorted, /[\u007f-\uffff]/g);
  for (const text of new Set([ascii, sorted])) yield { bytes: Buffer.from(text), charset: null };
}

/**
 * No event that EximPe publishes has a currency, so the source's setting is used. An event that does have another
 * currency is refused, so that its money is not counted in the wrong one.
 */
function currencyOf(entry: Field, settings: EximpeSettings): Currency {
  const given = entry.get('currency').optional;
  if (given && given.word() !== settings.currency) given.refuse(`is not the source's currency, ${settings.currency}`);
  return readCurrency(new Field(settings.currency, 'the setting currency'));
}

function referencesOf(data: Field, aliasFields: readonly string[] = []): References {
  const aliases = aliasFields.map((name) => data.get(name));
  return readReferences(data.get('order_id'), { reference: data.get('merchant_reference_id'), aliases });
}

const paymentSuccessful: Effect<EximpeSettings> = {
  entries: (root) => [root.get('data')],
  fact(data, { settings, occurredAt: at }) {
    const currency = currencyOf(data, settings);
    // Only some versions of EximPe's events say how much was paid.
    const amount = data.get('amount').absent ? null : majorAmount(data.get('amount'), currency);
    const id = data.get('payment_id').id();
    const references = referencesOf(data, ['payment_id', 'subscription_id', 'utr']);
    return { kind: 'capture', id, at, amount, currency: currency.code, ...references };
  },
};

const paymentFailed: Effect<EximpeSettings> = {
  entries: (root) => [root.get('data')],
  fact: (data, { settings: { currency }, occurredAt: at }) => ({
    kind: 'failure',
    at,
    amount: null,
    currency,
    ...ifGiven('captureId', () => data.get('payment_id').id()),
    ...referencesOf(data),
  }),
};

/**
 * EximPe has two shapes of refund under the same `version`. One has `amount`, and the other `refund_amount`. This
 * returns null if an entry has neither, and refuses an entry in which the two differ.
 */
function refundAmount(entry: Field, currency: Currency): string | null {
  const given = [entry.get('amount'), entry.get('refund_amount')].filter((field) => !field.absent);
  const [amount = null, other = amount] = given.map((field) => majorAmount(field, currency));
  return amount === other ? amount : entry.get('amount').refuse('differs from refund_amount');
}

function refunds(stateOf: (entry: Field) => RefundState): Effect<EximpeSettings> {
  return {
    entries: (root) => root.get('data').object().get('refunds').entries(),
    fact(entry, { settings, occurredAt: at }) {
      const state = stateOf(entry);
      const currency = currencyOf(entry, settings);
      const amount = refundAmount(entry, currency);
      if (amount === null && (state === 'pending' || state === 'refunded')) {
        entry.get('amount').refuse('is missing, and so is refund_amount');
      }
      return {
        kind: 'refund',
        id: entry.get('refund_id').id(),
        state,
        at,
        amount,
        currency: currency.code,
        ...ifGiven('captureId', () => entry.firstOf('payment_id', 'payment_request_id').id()),
        ...readReferences(entry.get('order_id'), { fallback: entry.get('order_reference_id') }),
      };
    },
  };
}

const disputeUpdated: Effect<EximpeSettings> = {
  // EximPe publishes this event flat, with no `data`. An event that does come with `data` is read too.
  entries: (root) => [root.get('data').get('chargeback_id').absent ? root : root.get('data')],
  fact(entry, { settings, occurredAt }) {
    const currency = currencyOf(entry, settings);
    const providerStatus = entry.get('chargeback_status').word();
    return {
      kind: 'dispute',
      id: entry.get('chargeback_id').id(),
      state: CLOSED_DISPUTES.get(providerStatus) ?? 'open',
      at: occurredAt,
      amount: majorAmount(entry.get('chargeback_amount'), currency),
      currency: currency.code,
      providerStatus,
      dated: false,
      progress: DISPUTE_PROGRESS.get(providerStatus) ?? 0,
      respondBy: entry.get('reply_before').optional?.time(settings.timeZone) ?? null,
      reason: orNull(() => clip(entry.get('reason_description').text(), 200)),
      ...ifGiven('createdAt', () => entry.get('raised_on').time(settings.timeZone)),
    };
  },
};

/** The store must hear of every verification event, so this one is logged like the others although it moves money. */
const verificationExpired: Effect<EximpeSettings> = {
  logged: true,
  entries: (root) => (root.at('data.verification_status').plain === 'EXPIRED' ? [root.get('data')] : []),
  fact: (data, { settings, occurredAt: at }) => ({
    kind: 'payment_returned',
    id: data.get('payment_id').id(),
    at,
    amount: null,
    currency: currencyOf(data, settings).code,
  }),
};

function sample(type: string, at: Date, data: object): object {
  const time = at.toISOString().slice(0, 19).replace('T', ' ');
  return { event_type: type, event_time: time, version: '2.0.0', sequence_number: randomUUID(), data };
}

const paymentOf = ({ orderId }: SampleInput): object => ({ order_id: orderId, payment_id: `PR-${orderId}` });

export const eximpe: Provider<EximpeSettings> = {
  title: 'EximPe',
  defaults: { timeZone: 'UTC', currency: 'INR' },
  registration: 'Set the URL in the EximPe merchant dashboard. The key is the "Encryption Key" shown there.',
  waitsSeconds: 10,

  ...headerSignature(
    { header: 'x-webhook-signature' },
    { forms: signedForms, unsigned: (now) => ({ 'x-webhook-timestamp': String(Math.floor(now / 1000)) }) },
  ),

  envelope: dataEnvelope({
    typeField: 'event_type',
    timeField: 'event_time',
    orderField: 'order_id',
    key: (root) => root.get('sequence_number'),
  }),

  referenceField: () => "merchant_reference_id, or else a refund's order_reference_id. Version 3 sends neither",

  effectOf: byType({
    PAYMENT_SUCCESSFUL: paymentSuccessful,
    PAYMENT_FAILED: paymentFailed,
    PAYMENT_REFUNDED: refunds(() => 'refunded'),
    REFUND_FAILED: refunds(() => 'failed'),
    REFUND_STATUS_UPDATE: refunds((entry) => entry.get('refund_status').among(REFUND_STATES, 'a refund status')),
    DISPUTE_UPDATED: disputeUpdated,
    VERIFICATION_NEEDED: verificationExpired,
  }),

  samples: {
    failure: (input) => sample('PAYMENT_FAILED', input.at, { order_id: input.orderId, payment_id: null }),
    capture: (input) => sample('PAYMENT_SUCCESSFUL', input.at, { ...paymentOf(input), amount: 2500 }),
    refund: (input) =>
      sample('PAYMENT_REFUNDED', input.at, {
        refunds: [{ ...paymentOf(input), refund_id: `RF-${input.orderId}`, refund_amount: 400 }],
      }),
    dispute: (input) => ({
      event_type: 'DISPUTE_UPDATED',
      ...paymentOf(input),
      chargeback_id: `CB-${input.orderId}`,
      chargeback_amount: 2100,
      chargeback_status: 'NEW',
      reply_before: new Date(input.at.getTime() + 7 * 86_400_000).toISOString(),
      reason_description: 'Parcel never arrived',
    }),
  },
};
