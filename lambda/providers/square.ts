import type { Fact } from '../domain/fact';
import { ifGiven } from '../parsing/unreadable';
import { describedProvider } from './kit/described';
import type { Description, EffectName, Rule } from './kit/description';
import type { Provider } from './kit/provider';

const PAYMENT = 'data.object.payment';
const REFUND = 'data.object.refund';
const DISPUTE = 'data.object.dispute';

const moneyAt = (path: string): Pick<Rule, 'amount' | 'currency'> => ({
  amount: `${path}.amount`,
  currency: `${path}.currency`,
});

const payment = (status: string, effect: EffectName): Rule => ({
  when: { type: ['payment.created', 'payment.updated'], [`${PAYMENT}.status`]: status },
  effect,
  order: `${PAYMENT}.id`,
  id: `${PAYMENT}.id`,
  ...moneyAt(`${PAYMENT}.total_money`),
  reference: `${PAYMENT}.reference_id`,
  alias: `${PAYMENT}.order_id`,
});

/** Square gives each refund a new `order_id`, so a refund is joined to its order by the payment's id. */
const refund = (statuses: string[], effect: EffectName): Rule => ({
  when: { type: ['refund.created', 'refund.updated'], [`${REFUND}.status`]: statuses },
  effect,
  order: `${REFUND}.payment_id`,
  id: `${REFUND}.id`,
  ...moneyAt(`${REFUND}.amount_money`),
});

const dispute = (states: string[], effect: EffectName): Rule => ({
  when: { type: ['dispute.created', 'dispute.state.updated'], [`${DISPUTE}.state`]: states },
  effect,
  order: `${DISPUTE}.disputed_payment.payment_id`,
  id: [`${DISPUTE}.id`, `${DISPUTE}.dispute_id`],
  ...moneyAt(`${DISPUTE}.amount_money`),
  status: `${DISPUTE}.state`,
  respondBy: `${DISPUTE}.due_at`,
  reason: `${DISPUTE}.reason`,
});

export const squareDescription: Description = {
  title: 'Square',
  registration:
    "In the Developer Console, under Webhooks, add a subscription. The key is its signature key. Square signs the URL too, so give it exactly this one, or put yours in the source's url.",
  signature: { header: 'x-square-hmacsha256-signature', encoding: 'base64', signed: '{url}{body}' },
  type: 'type',
  id: 'event_id',
  time: 'created_at',
  units: 'minor',
  rules: [
    payment('PENDING', 'processing'),
    payment('APPROVED', 'authorization'),
    payment('COMPLETED', 'capture'),
    payment('CANCELED', 'void'),
    payment('FAILED', 'failure'),
    refund(['PENDING'], 'refund_pending'),
    refund(['COMPLETED'], 'refund'),
    refund(['REJECTED', 'FAILED'], 'refund_failed'),
    dispute(['EVIDENCE_REQUIRED', 'PROCESSING', 'INQUIRY_EVIDENCE_REQUIRED', 'INQUIRY_PROCESSING'], 'dispute_open'),
    dispute(['WON'], 'dispute_won'),
    dispute(['LOST', 'ACCEPTED'], 'dispute_lost'),
    dispute(['INQUIRY_CLOSED'], 'dispute_closed'),
  ],
};

const described = describedProvider('square', squareDescription);

export const square: Provider = {
  ...described,
  // Square repeats a completed payment whenever it changes, as after a refund. Its creation time dates the capture.
  effectOf(type, root, settings) {
    const effect = described.effectOf(type, root, settings);
    const created = ifGiven('createdAt', () => root.at(`${PAYMENT}.created_at`).time(settings.timeZone));
    const dated = (fact: Fact): Fact => (fact.kind === 'capture' ? { ...fact, ...created } : fact);
    return effect && { ...effect, fact: (entry, context) => [effect.fact(entry, context) ?? []].flat().map(dated) };
  },
};
