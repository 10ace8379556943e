import { isUtf8 } from 'node:buffer';
import type { Body } from '../domain/event';
import { clip } from '../parsing/text';
import { orNull } from '../parsing/unreadable';
import { majorAmount, readCurrency } from './kit/amounts';
import { byType, dataEnvelope } from './kit/data-envelope';
import { headerSignature } from './kit/header-signature';
import type { Provider } from './kit/provider';
import type { Effect } from './kit/reader';
import { readReferences } from './kit/references';
import type { Settings } from './kit/settings';

export const PAYOUT_REVIEW = 'PAYOUT_SUBMALL_REVIEW_COMPLETE';
export const PAYOUT_REMITTANCE = 'PAYOUT_REMITTANCE_COMPLETE';

/**
 * Eximbay's sample receiver splits the body into lines and joins them again before it hashes. That turns CRLF into LF
 * and drops a final newline. So Eximbay may have signed either the raw bytes or that form.
 */
function* signedForms({ bytes, charset }: Body): Generator<Body> {
  yield { bytes, charset };
  // In UTF-8 a line end can only be whitespace. In UTF-16, which has zero bytes, it can be half a character.
  if (!isUtf8(bytes) || bytes.includes(0)) return;
  yield { bytes: Buffer.from(bytes.toString().replace(/\r\n?/g, '\n').replace(/\n$/, '')), charset };
}

const chargeback: Effect<Settings> = {
  entries: (root) => root.get('data').entries(),
  fact(entry, { settings: { timeZone } }) {
    const currency = readCurrency(entry.get('currency'));
    const providerStatus = entry.get('chargeback_status').word();
    return {
      kind: 'dispute',
      id: entry.get('transaction_id').id(),
      // `DEDUCTION` is the only status that Eximbay publishes. Any other is assumed to be an open dispute.
      state: providerStatus === 'DEDUCTION' ? 'lost' : 'open',
      at: entry.get('chargeback_report_date').optional?.time(timeZone) ?? null,
      amount: majorAmount(entry.get('amount'), currency),
      currency: currency.code,
      providerStatus,
      dated: false,
      respondBy: entry.get('chargeback_deadline').optional?.time(timeZone) ?? null,
      reason: orNull(() => clip(entry.get('chargeback_reason').text(), 200)),
      ...readReferences(entry.get('order_id'), { aliases: [entry.get('transaction_id')] }),
    };
  },
};

const inKorea = (time: number): string => new Date(time + 9 * 3_600_000).toISOString().replace('Z', '+09:00');
const dayInKorea = (at: Date, daysLater = 0): string =>
  inKorea(at.getTime() + daysLater * 86_400_000)
    .slice(0, 10)
    .replaceAll('-', '');

export const eximbay: Provider = {
  title: 'Eximbay',
  defaults: { timeZone: 'Asia/Seoul' },
  registration:
    'For chargebacks, e-mail the URL and your merchant id to onlinesupport@eximbay.com. ' +
    'For payouts, run `payhook register SOURCE`. Do not use it as status_url.',
  waitsSeconds: 10,

  ...headerSignature(
    { header: 'eximbay-webhook-signature', encoding: 'base64' },
    { forms: signedForms, unsigned: (now) => ({ 'eximbay-webhook-transmission-time': inKorea(now) }) },
  ),

  envelope: dataEnvelope({
    typeField: 'type',
    orderField: 'order_id',
    typeSpellings: new Map([
      ['PAYOUT_REVIEW_COMPLETE', PAYOUT_REVIEW],
      ['SUBMALL', PAYOUT_REVIEW],
      ['PAYOUT', PAYOUT_REMITTANCE],
    ]),
    key: (root) => root.get('data').get('transaction_id'),
  }),

  orderIdIsReference: true,
  referenceField: () => 'order_id. Eximbay sends no webhook for a payment, so fill payments in with reconcile --fill',

  effectOf: byType({ CHARGEBACK: chargeback }),

  reply: (status, message) =>
    status === 200 ? { rescode: '0000', resmsg: 'Success' } : { rescode: `0${status}`, resmsg: message },

  samples: {
    chargeback: ({ orderId, at }) => ({
      type: 'CHARGEBACK',
      data: {
        mid: 'SAMPLE0001',
        order_id: orderId,
        transaction_id: `TX-${orderId}`,
        currency: 'USD',
        amount: '64.90',
        chargeback_status: 'DEDUCTION',
        chargeback_reason: '배송 지연',
        chargeback_report_date: dayInKorea(at),
        chargeback_deadline: dayInKorea(at, 21),
      },
    }),
    payout: ({ orderId }) => ({ type: PAYOUT_REMITTANCE, data: { reference: `PAYOUT-${orderId}` } }),
  },
};
