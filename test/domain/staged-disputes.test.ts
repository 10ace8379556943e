import { dispute, orderOf } from './facts';

// A dated dispute can pass through stages, such as a chargeback and then an arbitration at Adyen.

test.each([
  [
    'a status update with a stage overrides an earlier one without a stage',
    [dispute(1, 'lost'), dispute(2, 'won', { stage: 1 })],
    { status: 'paid' },
  ],
  [
    'an outcome that is dated after the end of its stage decides the dispute',
    [dispute(1, 'lost', { stage: 1, endsStage: 'own' }), dispute(2, 'won', { stage: 1 })],
    { status: 'paid' },
  ],
  [
    'an update that ends the current stage applies to the last stage that was open in its second',
    [
      dispute(1, 'open', { stage: 1 }),
      dispute(2, 'open', { stage: 2 }),
      dispute(2, 'lost', { stage: 1, endsStage: 'current' }),
    ],
    { status: 'charged_back' },
  ],
  [
    'an update that ends an earlier, decided stage does not override a later outcome of that stage',
    [
      dispute(1, 'lost', { stage: 1 }),
      dispute(2, 'lost', { stage: 2, endsStage: 'current' }),
      dispute(3, 'won', { stage: 1 }),
    ],
    { status: 'paid' },
  ],
  [
    'an update that ends the current stage applies to its own decided stage, and not to an earlier open one',
    [
      dispute(1, 'open', { stage: 1 }),
      dispute(2, 'won', { stage: 2 }),
      dispute(3, 'lost', { stage: 2, endsStage: 'current' }),
    ],
    { status: 'charged_back' },
  ],
  [
    'an update that ends the current stage ends its own stage if nothing came before it',
    [dispute(1, 'lost', { stage: 1, endsStage: 'current' }), dispute(2, 'open', { stage: 1 })],
    { status: 'charged_back' },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

test('a stage that has ended does not count as open, so a later update cannot end it as lost', () => {
  const facts = [
    dispute(1, 'won', { stage: 2, endsStage: 'own' }),
    dispute(2, 'closed', { stage: 2 }),
    dispute(3, 'open', { stage: 2 }),
    dispute(4, 'lost', { stage: 1, endsStage: 'current' }),
  ];
  expect(orderOf(facts).disputes).toMatchObject([{ state: 'closed' }]);
});
