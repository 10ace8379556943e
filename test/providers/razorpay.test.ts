import { razorpay } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import {
  CHARGED_BACK,
  DISPUTED,
  PAID,
  partlyRefunded,
  reader,
  refundPending,
  testScenarios,
  withDispute,
} from './scenarios';

const r = razorpay('o');
const secondAttempt = razorpay('o', 'pay_2');
const read = reader('razorpay');
const paid = r.captured(1);

describe('at Razorpay,', () => {
  testScenarios(read, [
    ['three events report one payment', [r.authorized(1), paid, r.orderPaid(1, 'A7')], PAID, { reference: 'A7' }],
    ['the field `captured` alone does not make a payment captured', [r.authorized(1)], 'authorized'],
    ['a failure ends its own attempt', [r.authorized(1), r.failed(2)], 'failed'],
    [
      'a failure does not end another attempt, whether it is later or in the same second',
      [r.authorized(1), secondAttempt.failed(1), secondAttempt.failed(2)],
      'authorized',
    ],
    ['a failed payment can be captured after all', [r.failed(1), r.authorized(2), r.captured(3)], PAID],
    ['a failure after its own capture is a contradiction', [paid, r.failed(2)], `${PAID}, contradicted`],
    [
      'partial payments add up, and are flagged multiple_captures',
      [paid, razorpay('o', 'pay_2', 2500).captured(2)],
      'paid: captured 125.00, multiple_captures',
    ],
  ]);

  testScenarios(read, [
    ['the refund of an uncaptured payment voids it', [r.authorized(1), r.released(2)], 'voided'],
    [
      'the refund of an uncaptured payment leaves another authorization live',
      [r.authorized(1), secondAttempt.authorized(2), secondAttempt.released(3)],
      'authorized',
    ],
    [
      'the refund of an uncaptured payment leaves a paid order paid',
      [r.authorized(1), paid, secondAttempt.authorized(2), secondAttempt.released(3)],
      PAID,
      { refunds: [] },
    ],
    [
      'a refund that calls its payment uncaptured still counts if the capture is known',
      [paid, r.released(2)],
      'refunded: captured 100.00, refunded 100.00',
    ],
    [
      'refunds add up, and their cumulative total is ignored',
      [paid, r.refund(2, 'pending', 3000), r.refund(3, 'processed', 3000), r.refund(4, 'processed', 500, 'rfnd_2')],
      partlyRefunded('35.00'),
    ],
    [
      'a pending refund makes the order refund_in_progress',
      [paid, r.refund(2, 'pending', 3000)],
      refundPending('30.00'),
    ],
    [
      'a refund that is processed and fails in one second is failed',
      [paid, r.refund(2, 'processed', 3000), r.refund(2, 'failed', 3000)],
      PAID,
    ],
  ]);

  testScenarios(read, [
    [
      'a pre-arbitration reopens a won dispute',
      [paid, r.dispute(3, 'won'), r.dispute(3, 'created', 'pre_arbitration')],
      DISPUTED,
    ],
    [
      'a lost arbitration overrides an earlier win',
      [paid, r.dispute(3, 'won'), r.dispute(4, 'lost', 'arbitration')],
      CHARGED_BACK,
    ],
    [
      'a dispute that requires action after a review has its latest status',
      [paid, r.dispute(2, 'created'), r.dispute(3, 'under_review'), r.dispute(4, 'action_required')],
      DISPUTED,
      withDispute('open', { providerStatus: 'OPEN', respondBy: timeAt(900), reason: 'not_received' }),
    ],
    [
      'a lost dispute costs only the amount that was deducted',
      [paid, r.dispute(2, 'created'), r.dispute(3, 'lost', 'chargeback', 4000)],
      'charged_back: captured 100.00, chargedBack 40.00',
    ],
    [
      'a closed fraud alert leaves the order paid',
      [paid, r.dispute(2, 'created', 'fraud'), r.dispute(3, 'closed', 'fraud')],
      PAID,
      withDispute('closed'),
    ],
    [
      'an accepted fraud alert counts only as its refund',
      [r.captured(1), r.dispute(2, 'lost', 'fraud'), r.refund(3, 'processed', 10_000)],
      'refunded: captured 100.00, refunded 100.00',
      withDispute('closed'),
    ],
    ['a fraud alert with a deduction is lost', [r.captured(1), r.dispute(2, 'lost', 'fraud', 10_000)], CHARGED_BACK],
  ]);

  test('the payment is the order if there is no order id', () => {
    expect(read(razorpay(undefined).refund(1, 'processed', 1)).orders).toMatchObject([{ orderId: 'pay_1' }]);
  });

  test('the time of an event may be inside its payload', () => {
    const { created_at, payload, ...rest } = r.refund(7, 'processed', 1);
    expect(read({ ...rest, payload: { ...payload, created_at } }).occurredAt).toBe(timeAt(7));
  });

  test('a capture event whose payment is not captured is quarantined', () => {
    expect(read({ ...r.failed(1), event: 'payment.captured' }).reason).toMatch(/entity.status does not say/);
  });
});
