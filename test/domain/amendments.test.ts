import { timeAt } from '../support/payloads';
import { amendedOrder, capturedTotal, eximpeDispute, eximpeFailure, eximpePayment, eximpeRefund, WON } from './events';
import { amend, capture, orderOf, setCaptured } from './facts';

describe('of two amendments of one total,', () => {
  test.each([
    [
      'the later in sequence takes precedence, whatever the clocks say',
      [capture(1, 50), setCaptured(1, 70, { eventId: 'z' }), setCaptured(2, 60, { at: timeAt(0) })],
      { totals: { EUR: { captured: '60.00' } } },
    ],
    [
      'the later by the clock takes precedence if they have the same sequence number',
      [capture(1, 50), setCaptured(1, 70, { eventId: 'z' }), setCaptured(1, 60, { at: timeAt(100) })],
      { totals: { EUR: { captured: '60.00' } } },
    ],
    [
      'the one with the greater id takes precedence if they have the same sequence number and time',
      [capture(1, 50), setCaptured(1, 70), setCaptured(1, 60, { eventId: 'z' })],
      { totals: { EUR: { captured: '60.00' } } },
    ],
  ])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));
});

describe('an amendment', () => {
  test.each([
    [
      'overrides an earlier amendment',
      [eximpePayment()],
      [capturedTotal('1.00'), capturedTotal('2.00')],
      [],
      { totals: { INR: { captured: '2.00' } }, anomalies: [] },
    ],
    [
      'that is undone puts the earlier amendment back in force',
      [eximpePayment()],
      [capturedTotal('1.00'), capturedTotal('2.00'), { sets: 'undone', id: 'm1' }],
      [],
      { totals: { INR: { captured: '1.00' } } },
    ],
  ])('%s', (_, before, changes, after, expected) => {
    expect(amendedOrder(before, changes, after)).toMatchObject(expected);
  });

  test('alone creates no order', () => {
    expect(amendedOrder([], [capturedTotal('1.00')])).toBeNull();
  });
});

describe('a review', () => {
  const REVIEWED = { sets: 'reviewed' };

  test.each([
    [
      'marks the anomaly that it saw as reviewed',
      [eximpePayment(), eximpeRefund(80)],
      [REVIEWED],
      [eximpeDispute(WON)],
      { anomalies: ['over_refunded'], reviewed: ['over_refunded'] },
    ],
    [
      'does not cover another anomaly that arises later',
      [eximpePayment(), eximpeRefund(80)],
      [REVIEWED],
      [eximpeFailure('PAY1', 2)],
      { anomalies: ['contradicted', 'over_refunded'], reviewed: ['over_refunded'] },
    ],
    [
      'does not cover a new cause of the same anomaly',
      [eximpePayment(), eximpeRefund(80)],
      [REVIEWED],
      [eximpeRefund(5, 'R2')],
      { reviewed: [] },
    ],
  ])('%s', (_, before, changes, after, expected) => {
    expect(amendedOrder(before, changes, after)).toMatchObject(expected);
  });

  test('covers an anomaly only if it has all the causes of that anomaly', () => {
    const review = amend(1, { sets: 'reviewed', causes: ['multiple_captures id C1'] });
    const facts = [capture(1, 5), capture(1, 5, { id: 'C2' }), review];
    expect(orderOf(facts)).toMatchObject({ anomalies: ['multiple_captures'], reviewed: [] });
  });
});
