import { amendedOrder, eximpeDispute, eximpePayment, LOST, WON } from './events';
import { amend, datedDispute, dispute, isContradicted, orderOf, reversal, SEEN, setOutcome } from './facts';

// An operator has set a dispute's outcome. partly-returned-disputes.test.ts covers amendments of the returned amount.

describe('an amended outcome', () => {
  test('is not contradicted by the outcome of another dispute', () => {
    const facts = [dispute(1, 'open', SEEN), setOutcome('won'), dispute(2, 'lost', { id: 'D2' })];
    expect(orderOf(facts)).toMatchObject({ anomalies: [] });
  });

  test('is not contradicted by a copy of a reversal that the amendment had seen', () => {
    const reversals = [reversal(2, SEEN), reversal(2, { eventId: 'copy' })];
    expect(isContradicted([datedDispute('D1', 1, 'lost', SEEN), ...reversals, setOutcome('lost')])).toBe(false);
  });

  test('is set and undone separately from the returned amount', () => {
    const of = (sequence, change) => amend(sequence, { sets: 'dispute', id: 'D1', seen: ['seen'], ...change });
    const facts = [dispute(2, 'open', SEEN), of(1, { state: 'lost' }), of(2, { returned: '4.00' })];
    const after = (last) => orderOf([...facts, last]).disputes;
    expect(after(of(3, { state: 'lost' }))).toMatchObject([{ state: 'lost', returned: '4.00' }]);
    expect(after(amend(3, { sets: 'undone', id: 'a1' }))).toMatchObject([{ state: 'open', returned: '0.00' }]);
  });
});

describe('at EximPe, an amended outcome', () => {
  const outcome = (state) => ({ sets: 'dispute', id: 'CB1', state });

  test.each([
    [
      'records a late win',
      [eximpeDispute(LOST), eximpeDispute(WON)],
      [outcome('won')],
      [],
      { status: 'paid', disputes: [{ state: 'won' }], anomalies: [] },
    ],
    [
      'closes an open dispute',
      [eximpePayment(), eximpeDispute('NEW')],
      [outcome('closed')],
      [],
      { status: 'paid', totals: { INR: { disputed: '0.00' } } },
    ],
    [
      'of won is not contradicted by an open status with the old deadline',
      [eximpeDispute(LOST, 5)],
      [outcome('won')],
      [eximpeDispute('NEW', 5)],
      { anomalies: [] },
    ],
    [
      'of won is contradicted by a new loss',
      [eximpeDispute(LOST, 5)],
      [outcome('won')],
      [eximpeDispute(LOST, 6)],
      { status: 'paid', anomalies: ['contradicted'] },
    ],
    [
      'of won is contradicted by a reopening',
      [eximpeDispute(LOST, 5)],
      [outcome('won')],
      [eximpeDispute('NEW', 6)],
      { anomalies: ['contradicted'] },
    ],
    [
      'of lost is contradicted by a win',
      [eximpeDispute('NEW')],
      [outcome('lost')],
      [eximpeDispute(WON)],
      { anomalies: ['contradicted'] },
    ],
  ])('%s', (_, before, changes, after, expected) => {
    expect(amendedOrder(before, changes, after)).toMatchObject(expected);
  });
});
