import type { Field } from '../../parsing/field';
import { ifGiven } from '../../parsing/unreadable';
import { byType } from '../kit/data-envelope';
import { byOwnId } from '../kit/event-id';
import { headerSignature } from '../kit/header-signature';
import type { Provider } from '../kit/provider';
import type { Effect } from '../kit/reader';
import { readReferences, referenceFacts } from '../kit/references';
import type { Settings } from '../kit/settings';
import { capturable, charge, dispute, ended, processingPayment, type Reader, refund, succeeded } from './objects';
import { SAMPLES } from './samples';

/**
 * If the shop's API call uses a version before this one (Basil), Stripe reports the release of a hold as a refund. An
 * event has the endpoint's version, which is only a hint of the call's. An event without a version is taken to be
 * current.
 */
const BASIL = '2025-03-31';

/**
 * Where one kind of Stripe object has its order's id, its charge and its aliases. The first path that is present is
 * used.
 */
interface ObjectKind {
  readonly order: readonly string[];
  readonly charge: readonly string[];
  /**
   * Without this method no reference is read either. Refunds and disputes lack it, since their metadata is not the
   * payment's.
   */
  aliases?(object: Field): Field[];
}

/** A charge is an alias of its order only if it has succeeded. One that has failed or is pending is not the payment. */
function chargeAlias(succeeded: boolean, charge: Field): Field[] {
  return succeeded ? [charge] : [];
}

const CHARGE: ObjectKind = {
  order: ['payment_intent', 'id'],
  charge: ['id'],
  aliases: (charge) => [
    ...chargeAlias(charge.get('status').plain === 'SUCCEEDED', charge.get('id')),
    charge.get('invoice'),
  ],
};
const INTENT: ObjectKind = {
  order: ['id'],
  charge: ['latest_charge', 'charges.data.0.id'],
  aliases(intent) {
    const charged = ['amount_received', 'amount_capturable'].some((name) => Number(intent.get(name).plain) > 0);
    return [...chargeAlias(charged, intent.firstOf(...INTENT.charge)), intent.get('invoice')];
  },
};
const FAILED_INTENT: ObjectKind = { ...INTENT, charge: ['last_payment_error.charge', ...INTENT.charge] };
const SESSION: ObjectKind = {
  order: ['payment_intent'],
  charge: ['payment_intent.latest_charge'],
  aliases: (session) => [session.get('id'), session.get('client_reference_id')],
};
const INVOICE_PAYMENT: ObjectKind = {
  order: ['payment.payment_intent', 'payment.charge'],
  charge: [],
  aliases: (payment) => [payment.get('invoice')],
};
const REFUND_OR_DISPUTE: ObjectKind = { order: ['payment_intent', 'charge'], charge: ['charge'] };

/** Finds a related object's id. Stripe gives either the id alone, or the expanded object. */
const idIn = (field: Field): Field => field.get('id').optional ?? field;

function referenceFields(root: Field, { referenceKey = '' }: Settings): Record<'reference' | 'fallback', Field> {
  return {
    reference: root.at('data.object.metadata').get(referenceKey),
    fallback: root.at('data.object.client_reference_id'),
  };
}

function effect(kind: ObjectKind, read: Reader, { mayLackOrder = false } = {}): Effect<Settings> {
  const order = (root: Field): Field => idIn(root.at('data.object').firstOf(...kind.order));
  return {
    entries: (root) => (mayLackOrder && order(root).absent ? [] : [root]),
    order,
    fact(root, { occurredAt: at, settings }) {
      const object = root.at('data.object').object();
      return read({
        object,
        orderId: order(root).id(),
        at,
        isOldApi: (root.get('api_version').plain ?? BASIL) < BASIL,
        timeZone: settings.timeZone,
        attempt: ifGiven('attempt', () => idIn(object.firstOf(...kind.charge)).id()),
        references: kind.aliases
          ? readReferences(order(root), { ...referenceFields(root, settings), aliases: kind.aliases(object).map(idIn) })
          : {},
      });
    },
  };
}

const referencesOnly: Reader = ({ at, references }) => referenceFacts(at, references);

/**
 * A completed Checkout Session can be unpaid, so it reports no money. It is read because it is often the only object
 * with the store's reference. A session without a reference gives only aliases, and is logged.
 */
const session = effect(SESSION, referencesOnly, { mayLackOrder: true });
const sessionWithoutReference: Effect<Settings> = { ...session, logged: true };

const invoicePayment: Effect<Settings> = {
  ...effect(INVOICE_PAYMENT, referencesOnly, { mayLackOrder: true }),
  logged: true,
};

const forTypes = (effect: Effect<Settings>, ...types: string[]): Record<string, Effect<Settings>> =>
  Object.fromEntries(types.map((type) => [type, effect]));

const EFFECTS = {
  'charge.succeeded': effect(CHARGE, charge({ authorizes: true })),
  'charge.captured': effect(CHARGE, charge({ endsHold: true })),
  ...forTypes(effect(CHARGE, charge()), 'charge.updated', 'charge.refunded'),
  'charge.failed': effect(CHARGE, ended('failure')),
  'charge.expired': effect(CHARGE, ended('void')),
  'payment_intent.succeeded': effect(INTENT, succeeded),
  'payment_intent.amount_capturable_updated': effect(INTENT, capturable),
  'payment_intent.payment_failed': effect(FAILED_INTENT, ended('failure')),
  'payment_intent.canceled': effect(INTENT, ended('void', { allAttempts: true })),
  'checkout.session.completed': session,
  'invoice_payment.paid': invoicePayment,
  'checkout.session.async_payment_failed': effect(SESSION, ended('failure'), { mayLackOrder: true }),
  ...forTypes(
    effect(REFUND_OR_DISPUTE, refund, { mayLackOrder: true }),
    'refund.created',
    'refund.updated',
    'refund.failed',
    'charge.refund.updated',
  ),
  ...forTypes(
    effect(REFUND_OR_DISPUTE, dispute),
    ...['created', 'updated', 'closed', 'funds_withdrawn', 'funds_reinstated'].map((step) => `charge.dispute.${step}`),
  ),
};
/** These events are read only if the source has the setting `processing`. */
const PROCESSING_EFFECTS = {
  'charge.pending': effect(CHARGE, processingPayment),
  'payment_intent.processing': effect(INTENT, processingPayment),
};
const effectOfType = byType(EFFECTS);
const effectOfTypeWithProcessing = byType({ ...EFFECTS, ...PROCESSING_EFFECTS });

/**
 * Finds the order of an event that is only logged, in the cases that a search for the member `payment_intent` would
 * miss: the object is the intent itself, its intent is expanded, it has a charge and no intent, or the event is a thin
 * one.
 */
function ordersIn(root: Field): Field[] {
  // A thin event has no snapshot, but only the type and the id of a related object.
  const related = root.get('related_object').optional;
  const object = related ?? root.at('data.object');
  const kind = object.get(related ? 'type' : 'object').plain;
  if (kind === 'PAYMENT_INTENT') return [object.get('id')];
  if (kind === 'CHARGE' && !related) return [idIn(object.firstOf(...CHARGE.order))];
  const intent = object.get('payment_intent');
  return [idIn(intent.value === null ? object.get('charge') : intent)];
}

export const stripe: Provider = {
  title: 'Stripe',
  defaults: { timeZone: 'UTC', toleranceSeconds: 300, referenceKey: 'order_id', processing: false },
  registration:
    'In Workbench, under Webhooks, add a destination with snapshot payloads and API version 2025-03-31 or later. ' +
    'The key is its signing secret, whsec_ included.',
  subscriptions: ({ processing }) => Object.keys({ ...EFFECTS, ...(processing && PROCESSING_EFFECTS) }),
  waitsSeconds: 10,
  ...headerSignature({
    header: 'stripe-signature',
    separator: ',',
    prefix: 'v1=',
    timestamp: { header: 'stripe-signature', prefix: 't=' },
    signed: '{timestamp}.{body}',
  }),

  envelope: {
    type: (root) => root.get('type'),
    time: (root) => root.get('created'),
    live: (root) => root.get('livemode'),
    orderField: 'payment_intent',
    ordersIn,
    identity: (root, type) => byOwnId(root.get('id'), root, type),
    empty: (type, id) => ({ type, id }),
  },

  referenceField: ({ referenceKey }) => `metadata.${referenceKey}, or else a Checkout Session's client_reference_id`,

  effectOf(type, root, settings) {
    const isThinEvent = root.get('object').plain === 'V2.CORE.EVENT';
    if (isThinEvent) return undefined;
    const found = settings.processing ? effectOfTypeWithProcessing(type) : effectOfType(type);
    if (found !== session) return found;
    const { reference, fallback } = referenceFields(root, settings);
    return reference.absent && fallback.absent ? sessionWithoutReference : session;
  },

  samples: SAMPLES,
};
