import { amend, datedDispute, orderOf, reversal } from './facts';

// Paddle and described providers report that a chargeback's money came back without saying for which dispute.

describe('a chargeback reversal', () => {
  const lostAndWon = [datedDispute('D1', 1, 'lost'), datedDispute('D1', 7, 'won')];
  const amendedToWon = amend(1, { sets: 'dispute', id: 'D1', state: 'won', seen: [] });
  const anotherLossAndTwoReversals = [datedDispute('D2', 2, 'lost'), reversal(4), reversal(5, { id: 'V2' })];

  test.each([
    [
      "is taken as a second report of the provider's own win, and leaves another dispute lost",
      [...lostAndWon, datedDispute('D2', 2, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
    [
      'is taken as a second report of a win if it is dated after the won dispute began',
      [
        datedDispute('D1', 1, 'open'),
        datedDispute('D1', 6, 'lost'),
        datedDispute('D1', 7, 'won'),
        datedDispute('D2', 2, 'lost'),
        reversal(4),
      ],
      ['won', 'lost'],
    ],
    [
      'wins another dispute if it is dated before the won dispute began',
      [datedDispute('D1', 3, 'lost'), datedDispute('D1', 4, 'won'), datedDispute('D2', 1, 'lost'), reversal(2)],
      ['won', 'won'],
    ],
    [
      "wins another dispute if an earlier reversal accounts for the provider's win",
      [...lostAndWon, ...anotherLossAndTwoReversals],
      ['won', 'won'],
    ],
    [
      'wins another dispute if an earlier reversal accounts for a win that the provider and an amendment both report',
      [datedDispute('D1', 1, 'won'), amendedToWon, ...anotherLossAndTwoReversals],
      ['won', 'won'],
    ],
    [
      "wins another dispute if an earlier reversal accounts for an amendment's win",
      [datedDispute('D1', 1, 'open'), amendedToWon, ...anotherLossAndTwoReversals],
      ['won', 'won'],
    ],
    [
      'is taken as a second report of a win if no event says when the won dispute began',
      [datedDispute('D1', 7, 'won'), datedDispute('D2', 2, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
    [
      'does not undo a later loss',
      [datedDispute('D1', 1, 'open'), reversal(3), datedDispute('D1', 5, 'lost')],
      ['lost'],
    ],
    ['wins a lost dispute that has no date', [datedDispute('D1', null, 'lost'), reversal(2)], ['won']],
    ['does not win an open dispute', [datedDispute('D1', 1, 'open'), reversal(2)], ['open']],
    ['counts as later than every dispute if it has no date', [datedDispute('D1', 5, 'lost'), reversal(null)], ['won']],
    [
      'keeps its first date when it is retried',
      [datedDispute('D1', 1, 'lost'), reversal(2), datedDispute('D2', 3, 'lost'), reversal(4)],
      ['won', 'lost'],
    ],
  ])('%s', (_, facts, states) => expect(orderOf(facts).disputes.map(({ state }) => state)).toEqual(states));
});
