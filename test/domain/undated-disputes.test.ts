import { eximpe, timeAt } from '../support/payloads';
import { orderFrom } from '../support/reading';
import { eximpeDispute, expectOrderFrom, LOST, WON } from './events';
import { dispute, orderOf } from './facts';

// EximPe, Eximbay and descriptions without a `time` do not date the status updates of a dispute.

test.each([
  [
    'an unknown open status takes precedence over NEW',
    [dispute(null, 'open', { providerStatus: 'NEW', progress: -1 }), dispute(null, 'open', { providerStatus: 'ANY' })],
    { disputes: [{ providerStatus: 'ANY' }] },
  ],
  [
    'the larger amount counts if two status updates differ in nothing else',
    [dispute(null, 'lost'), dispute(null, 'lost', { amount: '10.00' })],
    { totals: { EUR: { chargedBack: '10.00' } } },
  ],
  [
    'a closed status with a later deadline leaves a won dispute won',
    [dispute(null, 'won', { respondBy: timeAt(1) }), dispute(null, 'closed', { respondBy: timeAt(2) })],
    { disputes: [{ state: 'won' }] },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

describe('a won dispute', () => {
  const raised = { createdAt: timeAt(1) };

  test.each([
    ['is not reopened by an open status that may be older', [dispute(1, 'won', raised), dispute(2, 'open')], 'won'],
    [
      'is not reopened by an open status that was raised at the same time',
      [dispute(1, 'won', raised), dispute(2, 'open', raised)],
      'won',
    ],
  ])('%s', (_, facts, state) => expect(orderOf(facts).disputes).toMatchObject([{ state }]));
});

describe('at EximPe,', () => {
  test.each([
    [
      'a won dispute leaves the order paid',
      [eximpe.dispute('o', 'NEW'), eximpe.dispute('o', 'CLOSED_IN_MERCHANT_FAVOUR')],
      { status: 'paid', disputes: [{ state: 'won' }] },
    ],
    [
      'a dispute that is reported both won and lost is lost, and is flagged',
      [eximpe.dispute('o', 'CLOSED_UNDER_FRAUD_LIABILITY'), eximpe.dispute('o', 'CLOSED_IN_MERCHANT_FAVOUR')],
      { status: 'charged_back', anomalies: ['conflicting_dispute_outcomes'] },
    ],
    [
      'the open status with the later deadline takes precedence',
      [
        eximpe.dispute('o', 'NEW', { reply_before: timeAt(9) }),
        eximpe.dispute('o', 'REVIEW', { reply_before: timeAt(5) }),
      ],
      { status: 'disputed', disputes: [{ providerStatus: 'NEW', respondBy: timeAt(9) }] },
    ],
    [
      'an open status with a later deadline reopens a won dispute',
      [eximpeDispute(WON, 5), eximpeDispute('NEW', 5), eximpeDispute('NEW', 6)],
      { status: 'disputed', disputes: [{ respondBy: timeAt(6) }] },
    ],
    [
      'an open status that was raised later reopens a won dispute',
      [eximpeDispute(WON, null, 1), eximpeDispute('NEW', null, 2)],
      { status: 'disputed' },
    ],
    [
      'an open status does not reopen a won dispute if the win has no dates to compare',
      [eximpeDispute(WON), eximpeDispute('NEW', 6, 2)],
      { status: 'paid' },
    ],
    [
      'a reopened dispute is won again by a win with the new deadline',
      [eximpeDispute(WON, 5), eximpeDispute('NEW', 6), eximpeDispute(WON, 6)],
      { status: 'paid' },
    ],
    [
      'an open status with a later deadline does not reopen a lost dispute',
      [eximpeDispute(LOST, 5), eximpeDispute('NEW', 6)],
      { status: 'charged_back' },
    ],
  ])('%s', (_, bodies, expected) => expectOrderFrom('eximpe', bodies, expected));

  test('the open status that is furthest on takes precedence', () => {
    const statuses = [
      'NEW',
      'ZEBRA',
      'PENDING_RESPONSE',
      'PENDING_DOC_REVIEW',
      'INSUFFICIENT_DOCUMENT',
      'SUBMITTED_TO_BANK',
    ];
    const currentStatus = (_, n) =>
      orderFrom('eximpe', ...statuses.slice(0, n + 1).map((status) => eximpeDispute(status))).disputes[0]
        .providerStatus;
    expect(statuses.map(currentStatus)).toEqual(statuses);
  });
});
