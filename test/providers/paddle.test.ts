import { paddle } from '../support/more-payloads';
import { CHARGED_BACK, PAID, partlyRefunded, reader, refundPending, testScenarios, withDispute } from './scenarios';

const p = paddle('o');
const read = reader('paddle');

describe('at Paddle,', () => {
  const paid = p.completed(2);

  testScenarios(read, [
    ['a second attempt makes a failed order paid', [p.failed(1), paid], PAID, { reference: 'SHOP-1' }],
    ['a cancelled transaction voids the order', [p.failed(1), p.canceled(2)], 'voided'],
    ['a change of card creates no order', [p.cardChanged(1)], 'no order'],
    [
      'a refund that awaits approval is pending',
      [paid, p.adjusted(3, 'refund', 'pending_approval', '3000')],
      refundPending('30.00'),
    ],
    [
      'a refund counts once it is approved',
      [paid, p.adjusted(3, 'refund', 'pending_approval', '3000'), p.readjusted(4, 'refund', 'approved', '3000')],
      partlyRefunded('30.00'),
    ],
    [
      'a rejected refund leaves the order paid',
      [paid, p.adjusted(3, 'refund', 'pending_approval'), p.readjusted(4, 'refund', 'rejected')],
      PAID,
    ],
    ['a credit moves no money', [paid, p.adjusted(3, 'credit', 'approved')], PAID],
    ...['chargeback', 'chargeback_warning'].flatMap((action) => [
      [`a ${action} takes the money`, [paid, p.adjusted(3, action, 'approved')], CHARGED_BACK],
      [
        `a ${action} that is reversed is won`,
        [
          paid,
          p.adjusted(3, action, 'approved'),
          p.adjusted(4, `${action}_reverse`, 'approved'),
          p.readjusted(4, action, 'reversed'),
        ],
        PAID,
        withDispute('won'),
      ],
    ]),
  ]);
});

describe('at Paddle, a reversal', () => {
  const chargeback = (second, number, total) => p.adjusted(second, 'chargeback', 'approved', total, number);
  const reversal = (second, number, total) => p.adjusted(second, 'chargeback_reverse', 'approved', total, number);
  const states = (...all) => ({ disputes: all.map((state) => ({ state })) });

  testScenarios(read, [
    [
      'wins its chargeback, also if it is retried',
      [p.completed(1), chargeback(2), reversal(3), reversal(9)],
      PAID,
      withDispute('won'),
    ],
    ['wins a chargeback of the same second', [p.completed(1), chargeback(2), reversal(2)], PAID],
    [
      'wins a chargeback warning',
      [
        p.completed(1),
        p.adjusted(2, 'chargeback_warning', 'approved'),
        p.adjusted(3, 'chargeback_warning_reverse', 'approved'),
      ],
      PAID,
    ],
    [
      'leaves a later chargeback lost',
      [p.completed(1), chargeback(2, 1), reversal(3), chargeback(4, 2)],
      CHARGED_BACK,
      states('won', 'lost'),
    ],
    [
      'wins the later of two chargebacks',
      [p.completed(1), chargeback(2, 1), chargeback(3, 2), reversal(4)],
      CHARGED_BACK,
      states('lost', 'won'),
    ],
    [
      'wins the other of two chargebacks if one is reversed already',
      [p.completed(1), chargeback(2, 1), chargeback(3, 2), reversal(4, 1), reversal(5, 2)],
      PAID,
    ],
    [
      "counts once if the chargeback's own status reports it too",
      [
        p.completed(1),
        chargeback(2, 1),
        chargeback(3, 2),
        p.readjusted(4, 'chargeback', 'reversed', undefined, 1),
        reversal(4),
      ],
      CHARGED_BACK,
      states('won', 'lost'),
    ],
    [
      'keeps its chargeback won when a later dispute is won',
      [
        p.completed(1),
        chargeback(2, 1),
        reversal(3),
        chargeback(4, 2),
        p.readjusted(5, 'chargeback', 'reversed', undefined, 2),
      ],
      PAID,
    ],
    [
      'of another amount than the chargeback is a contradiction',
      [p.completed(1), chargeback(2), reversal(3, 1, '4000')],
      `${CHARGED_BACK}, contradicted`,
    ],
    [
      'that is dated before the chargeback is a contradiction',
      [p.completed(1), reversal(2), chargeback(3)],
      `${CHARGED_BACK}, contradicted`,
    ],
    ['whose chargeback was never reported is a contradiction', [reversal(2)], 'paid: contradicted'],
  ]);
});
