import type { Fact, RefundState } from '../domain/fact';
import type { Field } from '../parsing/field';
import { orNull } from '../parsing/unreadable';
import { type Currency, minorAmount, readCurrency } from './kit/amounts';
import { byType, dataEnvelope } from './kit/data-envelope';
import { headerSignature } from './kit/header-signature';
import type { Provider, SampleInput } from './kit/provider';
import type { Effect } from './kit/reader';
import type { Settings } from './kit/settings';

export interface EbpSettings extends Settings {
  readonly toleranceSeconds: number;
}

/** One step of a payment. EBP names the fields after the step, as in `capturedAmount` and `capturedAt`. */
interface Step {
  readonly data: Field;
  readonly amount: Field;
  readonly time: Field;
  readonly at: string | null;
}

type StepReader = (step: Step) => Fact | null;

const currencyOf = ({ data }: Step): Currency => readCurrency(data.get('currencyCode'), data.get('exponent'));

function money(step: Step): { at: string; amount: string; currency: string } {
  const currency = currencyOf(step);
  const amount = minorAmount(step.amount, currency);
  // EBP gives captures and refunds no ids, so only the time distinguishes two of the same amount.
  return { at: step.at ?? step.time.refuse('is missing, and so is eventTime'), amount, currency: currency.code };
}

function withoutAmount(kind: 'authorization' | 'failure' | 'void'): StepReader {
  return (step) => ({ kind, at: step.at, amount: null, currency: orNull(() => currencyOf(step).code) });
}

function authorization(step: Step): Fact | null {
  if (step.amount.absent) return withoutAmount('authorization')(step);
  const currency = currencyOf(step);
  return { kind: 'authorization', at: step.at, amount: minorAmount(step.amount, currency), currency: currency.code };
}

const capture: StepReader = (step) => ({ kind: 'capture', id: null, ...money(step) });
/** A failed capture's amount is optional. If it is given, it shows which capture may have failed. */
const failedCapture: StepReader = (step) => ({
  kind: 'failure',
  at: step.at,
  amount: orNull(() => minorAmount(step.amount, currencyOf(step))),
  currency: orNull(() => currencyOf(step).code),
});
const noFact: StepReader = () => null;

function refund(state: RefundState): StepReader {
  return (step) => ({ kind: 'refund', id: null, state, ...money(step) });
}

/** EBP sends the same event type whether a step has succeeded or failed. Only the status and the result code differ. */
function hasFailed(data: Field): boolean {
  const status = data.get('paymentStatus').optional?.word();
  const code = data.get('resultCode').optional?.word() ?? '0';
  const codeIsZero = /^0(\.0+)?$/.test(code);
  return status === 'FAIL' || status === 'FAILED' || !codeIsZero;
}

function effect(name: string, succeeded: StepReader, failed: StepReader): Effect<EbpSettings> {
  return {
    entries: (root) => [root.get('data')],
    fact(data, { settings, occurredAt }) {
      const time = data.get(`${name}At`);
      const at = time.optional?.time(settings.timeZone) ?? occurredAt;
      const readStep = hasFailed(data) ? failed : succeeded;
      return readStep({ data, amount: data.get(`${name}Amount`), time, at });
    },
  };
}

function sample(status: string, name: string, amount: string | number): (input: SampleInput) => object {
  return ({ orderId, at }) => {
    const time = `${at.toISOString().slice(0, 19)}Z`;
    const money = { [`${name}Amount`]: amount, currencyCode: 'USD', exponent: 2 };
    const data = { orderNo: orderId, paymentStatus: status, ...money, resultCode: '0', [`${name}At`]: time };
    return { eventType: `PAYMENT_${status}`, eventTime: time, data };
  };
}

export const ebp: Provider<EbpSettings> = {
  title: 'EBP',
  defaults: { timeZone: 'UTC', toleranceSeconds: 300 },
  registration: 'E-mail the URL to ebp-server@lge.com, who also issue the Webhook Secret Key.',
  waitsSeconds: 10,

  ...headerSignature(
    {
      header: 'x-webhook-signature',
      timestamp: { header: 'x-webhook-signature-timestamp' },
      signed: '{timestamp}.{body}',
    },
    { literal: true },
  ),

  envelope: dataEnvelope({
    typeField: 'eventType',
    timeField: 'eventTime',
    orderField: 'orderNo',
    key: (root) => root.get('data').get('orderNo'),
  }),

  referenceField: () => undefined,

  effectOf: byType({
    PAYMENT_AUTHORIZED: effect('authorized', authorization, withoutAmount('failure')),
    PAYMENT_CAPTURED: effect('captured', capture, failedCapture),
    PAYMENT_VOIDED: effect('voided', withoutAmount('void'), noFact),
    PAYMENT_REFUND_REQUESTED: effect('refundRequested', refund('pending'), noFact),
    PAYMENT_REFUNDED: effect('refunded', refund('refunded'), refund('failed')),
  }),

  samples: {
    authorization: sample('AUTHORIZED', 'authorized', 50000),
    capture: sample('CAPTURED', 'captured', '50000'),
    'refund-request': sample('REFUND_REQUESTED', 'refundRequested', 12000),
    refund: sample('REFUNDED', 'refunded', 12000),
  },
};
