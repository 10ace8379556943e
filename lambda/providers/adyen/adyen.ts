import type { DisputeFact, Fact, RefundState } from '../../domain/fact';
import { highest } from '../../domain/ranking';
import type { Field } from '../../parsing/field';
import { clip } from '../../parsing/text';
import { ifGiven, orNull } from '../../parsing/unreadable';
import { minorMoney } from '../kit/amounts';
import { byWholeBody } from '../kit/event-id';
import type { Provider, Sample } from '../kit/provider';
import type { Effect } from '../kit/reader';
import type { Settings } from '../kit/settings';
import { adyenSignature, itemsIn } from './signature';

/** In these currencies Adyen's minor unit is not ISO 4217's. */
const EXPONENTS = { CLP: 2, ISK: 2, CVE: 0, IDR: 0 };
/** The stages of a dispute. An event of a later stage takes precedence over one of an earlier stage. */
const STAGE = { information: 1, notification: 2, chargeback: 3, reversal: 4, preArbitration: 5, arbitration: 6 };

/**
 * Reads the facts of one item. Adyen's signature covers neither `at`, which is the `eventDate`, nor `additionalData`.
 */
type Reader = (item: Field, at: string | null, settings: Settings) => Fact | Fact[];

const money = (item: Field): { amount: string; currency: string } =>
  minorMoney(item.at('amount.value'), item.at('amount.currency'), EXPONENTS);
const noMoney = (item: Field): { amount: null; currency: string | null } => ({
  amount: null,
  currency: orNull(() => item.at('amount.currency').word()),
});
const referenceOf = (item: Field): { reference?: string } =>
  ifGiven('reference', () => item.get('merchantReference').id());

/**
 * Reads the id of a capture, refund or dispute. It refuses an item without `originalReference`, because that item would
 * make an order of its own and leave the payment's order unchanged.
 */
function idOfModification(item: Field): string {
  item.get('originalReference').id();
  return item.get('pspReference').id();
}

/**
 * Checks whether the item's payment method is captured automatically or manually. In `captureByMethod`, the key
 * `klarna` also matches `klarna_account`. If several keys match, the longest is used.
 */
function captureModeOf(item: Field, { capture, captureByMethod = {} }: Settings): Settings['capture'] {
  const method = `${item.get('paymentMethod').plain}_`;
  const matching = Object.entries(captureByMethod).filter(([key]) => method.startsWith(`${key.toUpperCase()}_`));
  return highest(matching, ([key]) => [key.length])?.[1] ?? capture;
}

const authorisation: Reader = (item, at, settings) => {
  // An authorisation of zero only checks a card.
  if (item.at('amount.value').scaled(0) === 0n) return [];
  const payment = { at, ...money(item), ...referenceOf(item) };
  const authorized: Fact = { kind: 'authorization', ...payment };
  // Adyen sends no event for an automatic capture, so the authorisation implies one.
  const implied: Fact = { kind: 'capture', id: item.get('pspReference').id(), state: 'implied', ...payment };
  return captureModeOf(item, settings) === 'automatic' ? [authorized, implied] : [authorized];
};

const capture: Reader = (item, at) => {
  // Adyen may retry a failed capture. Only the `reason` distinguishes that from a repeat of the first event.
  const isRecapture = /^TRANSACTION (AUTO-)?RECAPTURED/.test(item.get('reason').plain ?? '');
  return {
    kind: 'capture',
    id: idOfModification(item),
    at,
    ...money(item),
    ...(isRecapture && { state: 'recaptured' }),
  };
};

const cancel: Reader = (item, at) => ({ kind: 'void', at, ...noMoney(item) });

/**
 * A failure or a reversal undoes a refund whatever its date, because a retry of the `REFUND` event can carry a later
 * date.
 */
function refund(state: RefundState): Reader {
  return (item, at) => ({
    kind: 'refund',
    id: idOfModification(item),
    state,
    at,
    ...money(item),
    ...(state !== 'refunded' && { undoes: 'any_date' }),
  });
}

type DisputeOutcome = Pick<DisputeFact, 'state' | 'endsStage'>;
const OPEN: DisputeOutcome = { state: 'open' };
const WON: DisputeOutcome = { state: 'won' };
const LOST: DisputeOutcome = { state: 'lost' };

/**
 * Makes the reader of a dispute event. `byStatus` has the values of `disputeStatus` that override the `usual` outcome.
 */
function dispute(
  stage: number,
  usual: DisputeOutcome,
  byStatus: Readonly<Record<string, DisputeOutcome>> = {},
): Reader {
  return (item, at, { timeZone }) => {
    const additionalData = item.get('additionalData');
    return {
      kind: 'dispute',
      id: idOfModification(item),
      ...(byStatus[additionalData.get('disputeStatus').plain ?? ''] ?? usual),
      dated: true,
      stage,
      at,
      ...money(item),
      providerStatus: item.get('eventCode').word(),
      respondBy: additionalData.get('defensePeriodEndsAt').optional?.time(timeZone) ?? null,
      reason: orNull(() => clip(item.firstOf('reason', 'additionalData.chargebackReasonCode').text(), 200)),
    };
  };
}

/**
 * A chargeback is lost unless it can still be defended. Its `disputeStatus` says so, or failing that its `defendable`.
 */
const chargeback: Reader = (item, ...rest) => {
  const additionalData = item.get('additionalData');
  const defendable = additionalData.get('disputeStatus').absent && additionalData.get('defendable').plain === 'TRUE';
  const read = dispute(STAGE.chargeback, defendable ? OPEN : LOST, { UNDEFENDED: OPEN, PENDING: OPEN });
  return read(item, ...rest);
};

/** Only `modification.action` says which of the two Adyen did. */
const cancelOrRefund: Reader = (item, ...rest) => {
  const action = item.get('additionalData').get('modification.action');
  const read = action.among({ cancel, refund: refund('refunded') }, 'an action');
  return read(item, ...rest);
};

const READERS: Record<string, Reader> = {
  AUTHORISATION: authorisation,
  AUTHORISATION_ADJUSTMENT: (item, at) => ({ kind: 'authorization', adjusts: true, at, ...money(item) }),
  CAPTURE: capture,
  CAPTURE_FAILED: (item, at) => ({ kind: 'capture', id: idOfModification(item), state: 'failed', at, ...money(item) }),
  CANCELLATION: cancel,
  TECHNICAL_CANCEL: cancel,
  EXPIRE: cancel,
  OFFER_CLOSED: (item, at) => ({ kind: 'void', at, ...noMoney(item), ...referenceOf(item) }),
  CANCEL_OR_REFUND: cancelOrRefund,
  REFUND: refund('refunded'),
  REFUND_FAILED: refund('failed'),
  REFUNDED_REVERSED: refund('reversed'),
  REQUEST_FOR_INFORMATION: dispute(STAGE.information, OPEN, { EXPIRED: { state: 'closed', endsStage: 'own' } }),
  NOTIFICATION_OF_CHARGEBACK: dispute(STAGE.notification, OPEN),
  DISPUTE_OPENED_WITH_CHARGEBACK: dispute(STAGE.chargeback, OPEN),
  CHARGEBACK: chargeback,
  INFORMATION_SUPPLIED: dispute(STAGE.chargeback, { ...OPEN, endsStage: 'current' }),
  DISPUTE_DEFENSE_PERIOD_ENDED: dispute(STAGE.chargeback, { ...LOST, endsStage: 'current' }),
  CHARGEBACK_REVERSED: dispute(STAGE.reversal, WON),
  ISSUER_RESPONSE_TIMEFRAME_EXPIRED: dispute(STAGE.reversal, { ...WON, endsStage: 'current' }),
  SECOND_CHARGEBACK: dispute(STAGE.preArbitration, LOST),
  PREARBITRATION_OPEN: dispute(STAGE.preArbitration, OPEN),
  PREARBITRATION_ACCEPTED: dispute(STAGE.preArbitration, OPEN),
  PREARBITRATION_DECLINED: dispute(STAGE.preArbitration, OPEN),
  PREARBITRATION_ISSUER_WITHDRAWN: dispute(STAGE.preArbitration, OPEN, { WON }),
  PREARBITRATION_WON: dispute(STAGE.preArbitration, WON),
  PREARBITRATION_LOST: dispute(STAGE.preArbitration, LOST),
  SCHEME_ARBITRATION: dispute(STAGE.arbitration, OPEN),
  SCHEME_ARBITRATION_WON: dispute(STAGE.arbitration, WON),
  SCHEME_ARBITRATION_LOST: dispute(STAGE.arbitration, LOST),
};

const readerOf = (item: Field): Reader | undefined => READERS[item.get('eventCode').plain ?? ''];

/** An authorisation has the payment's id in `pspReference`. Later events repeat that id as `originalReference`. */
const paymentOf = (item: Field): Field => item.get('originalReference').optional ?? item.get('pspReference');

/** Finds the payment of each item. `REPORT_AVAILABLE` is left out, because its `pspReference` is a file's name. */
const paymentsIn = (root: Field): Field[] =>
  itemsIn(root)
    .filter((item) => item.get('eventCode').plain !== 'REPORT_AVAILABLE')
    .map(paymentOf);

const items: Effect<Settings> = {
  entries: (root) => itemsIn(root).filter(readerOf),
  order: paymentOf,
  otherOrders: paymentsIn,
  fact(item, { settings }) {
    const at = item.get('eventDate').optional?.time(settings.timeZone) ?? null;
    const success = item.get('success');
    if (success.plain === 'TRUE') return readerOf(item)?.(item, at, settings) ?? null;
    if (success.plain !== 'FALSE') success.refuse('is neither true nor false');
    // A failed authorisation is a failed payment. Any other failure is a rejected modification, which changes nothing.
    if (readerOf(item) !== authorisation) return null;
    return { kind: 'failure', captureId: item.get('pspReference').id(), at, ...noMoney(item), ...referenceOf(item) };
  },
};

const bodyOf = (live: boolean, item: object): object => ({
  live: String(live),
  notificationItems: [{ NotificationRequestItem: { success: 'true', ...item } }],
});

function sample(eventCode: string, value: number, step?: string, additionalData?: object): Sample<Settings> {
  return ({ orderId, at, settings }) =>
    bodyOf(settings.live ?? false, {
      eventCode,
      eventDate: at.toISOString(),
      ...(step ? { pspReference: `${step}-${orderId}`, originalReference: orderId } : { pspReference: orderId }),
      merchantAccountCode: 'Sample',
      merchantReference: `SHOP-${orderId}`,
      amount: { value, currency: 'EUR' },
      additionalData,
    });
}

export const adyen: Provider = {
  title: 'Adyen',
  defaults: { timeZone: 'UTC', capture: 'automatic', captureByMethod: undefined },
  registration:
    'In the Customer Area, under Developers, add a Standard webhook with the method JSON, and generate its HMAC key. ' +
    'Set Basic authentication there and with `payhook secret set SOURCE --basic-auth`. In the webhook settings, ' +
    'switch on the one that adds originalReference to CHARGEBACK_REVERSED.',
  subscriptions: () => Object.keys(READERS),
  waitsSeconds: 10,
  ...adyenSignature,

  envelope: {
    type: (root) => root.at('notificationItems.0.NotificationRequestItem.eventCode'),
    time: (root) => root.at('notificationItems.0.NotificationRequestItem.eventDate'),
    live: (root) => root.get('live'),
    ordersIn: paymentsIn,
    // Copies of one event can differ. Dropping all but the first would make arrival order matter, so the fold merges
    // them.
    identity: byWholeBody,
    empty: (eventCode, pspReference) => bodyOf(false, { eventCode, pspReference }),
  },

  referenceField: () => 'merchantReference',

  effectOf: (_, root) => (itemsIn(root).some(readerOf) ? items : undefined),

  reply: (status) => (status === 200 ? '[accepted]' : undefined),

  samples: {
    authorization: sample('AUTHORISATION', 5000),
    capture: sample('CAPTURE', 5000, 'CAP'),
    refund: sample('REFUND', 1200, 'RF'),
    dispute: sample('CHARGEBACK', 3800, 'DP', { disputeStatus: 'Undefended' }),
  },
};
