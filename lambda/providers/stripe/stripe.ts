import type { Field } from '../../parsing/field';
import { ifGiven } from '../../parsing/unreadable';
import { byType } from '../kit/data-envelope';
import { byOwnId } from '../kit/event-id';
import { headerSignature } from '../kit/header-signature';
import type { Provider } from '../kit/provider';
import type { Effect } from '../kit/reader';
import { readReferences, referenceFacts } from '../kit/references';
import type { Settings } from '../kit/settings';
import { isOtherMode } from '../kit/settings';
import { capturable, charge, dispute, ended, type Reader, refund, succeeded, underWay } from './objects';
import { SAMPLES } from './samples';

/** A call of an earlier API version has a released hold called a refund. An event's version is only a hint of the call's. */
const BASIL = '2025-03-31';

/** Where one kind of object has its order, its charge and the store's reference. */
interface Kind {
  readonly order: readonly string[];
  readonly charge: readonly string[];
  /** Absent for a refund or a dispute, whose metadata is not the payment's. */
  aliases?(object: Field): Field[];
}

/** A charge that failed or is pending is not the payment. */
function chargeIf(succeeded: boolean, charge: Field): Field[] {
  return succeeded ? [charge] : [];
}

const CHARGE: Kind = {
  order: ['payment_intent', 'id'],
  charge: ['id'],
  aliases: (charge) => [
    ...chargeIf(charge.get('status').plain === 'SUCCEEDED', charge.get('id')),
    charge.get('invoice'),
  ],
};
const INTENT: Kind = {
  order: ['id'],
  charge: ['latest_charge', 'charges.data.0.id'],
  aliases(intent) {
    const charged = ['amount_received', 'amount_capturable'].some((name) => Number(intent.get(name).plain) > 0);
    return [...chargeIf(charged, intent.firstOf(...INTENT.charge)), intent.get('invoice')];
  },
};
const FAILED_INTENT: Kind = { ...INTENT, charge: ['last_payment_error.charge', ...INTENT.charge] };
const SESSION: Kind = {
  order: ['payment_intent'],
  charge: ['payment_intent.latest_charge'],
  aliases: (session) => [session.get('id'), session.get('client_reference_id')],
};
const INVOICE_PAYMENT: Kind = {
  order: ['payment.payment_intent', 'payment.charge'],
  charge: [],
  aliases: (payment) => [payment.get('invoice')],
};
const OF_CHARGE: Kind = { order: ['payment_intent', 'charge'], charge: ['charge'] };

/** Another object is named by its id, or given whole. */
const idIn = (field: Field): Field => field.get('id').optional ?? field;

function referenceFields(root: Field, { referenceKey = '' }: Settings): Record<'reference' | 'otherwise', Field> {
  return {
    reference: root.at('data.object.metadata').get(referenceKey),
    otherwise: root.at('data.object.client_reference_id'),
  };
}

function effect(kind: Kind, read: Reader, { mayLackOrder = false } = {}): Effect<Settings> {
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
        old: (root.get('api_version').plain ?? BASIL) < BASIL,
        timeZone: settings.timeZone,
        attempt: ifGiven('attempt', () => idIn(object.firstOf(...kind.charge)).id()),
        names: kind.aliases
          ? readReferences(order(root), { ...referenceFields(root, settings), aliases: kind.aliases(object).map(idIn) })
          : {},
      });
    },
  };
}

/** A completed session can be unpaid. With Checkout it is often all that has the store's reference. */
const session = effect(SESSION, ({ at, names }) => referenceFacts(at, names), { mayLackOrder: true });
const bareSession: Effect<Settings> = { ...session, logged: true };

const invoicePayment: Effect<Settings> = {
  ...effect(INVOICE_PAYMENT, ({ at, names }) => referenceFacts(at, names), { mayLackOrder: true }),
  logged: true,
};

const alike = (effect: Effect<Settings>, ...types: string[]): Record<string, Effect<Settings>> =>
  Object.fromEntries(types.map((type) => [type, effect]));

const EFFECTS = {
  'charge.succeeded': effect(CHARGE, charge({ authorizes: true })),
  'charge.captured': effect(CHARGE, charge({ endsHold: true })),
  ...alike(effect(CHARGE, charge()), 'charge.updated', 'charge.refunded'),
  'charge.failed': effect(CHARGE, ended('failure')),
  'charge.expired': effect(CHARGE, ended('void')),
  'payment_intent.succeeded': effect(INTENT, succeeded),
  'payment_intent.amount_capturable_updated': effect(INTENT, capturable),
  'payment_intent.payment_failed': effect(FAILED_INTENT, ended('failure')),
  'payment_intent.canceled': effect(INTENT, ended('void', { ofAll: true })),
  'checkout.session.completed': session,
  'invoice_payment.paid': invoicePayment,
  'checkout.session.async_payment_failed': effect(SESSION, ended('failure'), { mayLackOrder: true }),
  ...alike(
    effect(OF_CHARGE, refund, { mayLackOrder: true }),
    'refund.created',
    'refund.updated',
    'refund.failed',
    'charge.refund.updated',
  ),
  ...alike(
    effect(OF_CHARGE, dispute),
    ...['created', 'updated', 'closed', 'funds_withdrawn', 'funds_reinstated'].map((step) => `charge.dispute.${step}`),
  ),
};
const UNDER_WAY = { 'charge.pending': effect(CHARGE, underWay), 'payment_intent.processing': effect(INTENT, underWay) };
const [effectOfType, withUnderWay] = [byType(EFFECTS), byType({ ...EFFECTS, ...UNDER_WAY })];

/** Beside any member `payment_intent`: the object itself, the charge of one with no intent, and what a thin event is about. */
function ordersIn(root: Field): Field[] {
  const thin = root.get('related_object').optional;
  const object = thin ?? root.at('data.object');
  const kind = object.get(thin ? 'type' : 'object').plain;
  if (kind === 'PAYMENT_INTENT') return [object.get('id')];
  if (kind === 'CHARGE' && !thin) return [idIn(object.firstOf(...CHARGE.order))];
  const intent = object.get('payment_intent');
  return [idIn(intent.value === null ? object.get('charge') : intent)];
}

export const stripe: Provider = {
  title: 'Stripe',
  defaults: { timeZone: 'UTC', toleranceSeconds: 300, referenceKey: 'order_id', live: undefined, processing: false },
  registration:
    'In Workbench, under Webhooks, add a destination with snapshot payloads and API version 2025-03-31 or later. ' +
    'The key is its signing secret, whsec_ included.',
  subscriptions: ({ processing }) => Object.keys({ ...EFFECTS, ...(processing && UNDER_WAY) }),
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
    orderField: 'payment_intent',
    ordersIn,
    identity: (root, type) => byOwnId(root.get('id'), root, type),
    empty: (type, id) => ({ type, id }),
  },

  effectOf(type, root, settings) {
    const thin = root.get('object').plain === 'V2.CORE.EVENT';
    const found =
      thin || isOtherMode(root.get('livemode'), settings)
        ? undefined
        : (settings.processing ? withUnderWay : effectOfType)(type);
    const bare = found === session && Object.values(referenceFields(root, settings)).every(({ absent }) => absent);
    return bare ? bareSession : found;
  },

  samples: SAMPLES,
};
