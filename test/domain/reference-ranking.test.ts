import { eximpe } from '../support/payloads';
import { eximpePayment, expectOrderFrom } from './events';
import { amend, auth, capture, causesOf, fact, failure, foldOrder, orderOf, setCaptured } from './facts';

const main = (second, reference, more) => capture(second, 9, { reference, ...more });
const fallback = (second, reference) => fact('reference', second, null, { reference, fallback: true });
const setReference = (sequence, reference) => amend(sequence, { sets: 'reference', reference });

test('each source of a reference outranks all those after it, whatever their dates', () => {
  const ranked = [
    setReference(1, 'amended'),
    main(1, 'main field'),
    fallback(2, 'fallback field'),
    failure(3, null, { reference: 'failed attempt' }),
    setCaptured(2, 9, { file: 'digest', reference: 'fill' }),
  ];
  const referenceFrom = (n) => foldOrder([capture(0, 9), ...ranked.slice(n)], { defaultReference: 'own id' }).reference;
  expect([0, 1, 2, 3, 4, 5].map(referenceFrom)).toEqual([...ranked.map(({ reference }) => reference), 'own id']);
});

test('the latest amended reference applies, and only an amended one makes the order linked', () => {
  const facts = [main(1, '1000'), setReference(1, '1001'), setReference(2, '1002')];
  const undo = (n) => amend(n + 2, { sets: 'undone', id: `a${n}` });
  expect(orderOf(facts)).toMatchObject({ reference: '1002', linked: true });
  expect(orderOf([...facts, undo(2)])).toMatchObject({ reference: '1001', linked: true });
  expect(orderOf([...facts, undo(1), undo(2)])).toMatchObject({ reference: '1000', linked: false });
});

test('an amended reference makes no order by itself', () => {
  expect(foldOrder([setReference(1, '1002')])).toBeNull();
});

const A = { attempt: 'A' };
const B = { attempt: 'B' };

test.each([
  ['two values in the main field', [main(1, '1001'), main(2, '1002')]],
  ['a value that is changed back', [main(1, '1002'), main(2, '1001'), main(3, '1002')]],
  ['two values in a fallback field, with no main one', [capture(1, 9), fallback(1, '1001'), fallback(2, '1002')]],
  [
    'two values of an attempt that failed and was then captured',
    [failure(0, null, A), main(1, '1001', A), main(2, '1002', A)],
  ],
])('%s make the order contradicted, until the reference is amended', (_, facts) => {
  expect(orderOf(facts)).toMatchObject({ reference: '1002', anomalies: ['contradicted'] });
  expect(orderOf([...facts, setReference(1, '1001')])).toMatchObject({ reference: '1001', anomalies: [] });
});

test.each([
  ['a fallback field that the main field replaces', [fallback(1, '77'), main(2, '1002')]],
  ['two fallback values beside the main field', [fallback(1, '77'), fallback(3, '78'), main(2, '1002')]],
  ['a later failure', [main(1, '1002', B), failure(2, null, { ...A, reference: '1001' })]],
  [
    'the authorization of a failed attempt',
    [auth(3, 9, { ...A, reference: '1001' }), failure(4, null, A), main(1, '1002', B)],
  ],
])('another number in %s is no conflict', (_, facts) => {
  expect(orderOf(facts)).toMatchObject({ reference: '1002', anomalies: [] });
});

test('a review of two references does not cover a third', () => {
  const two = [main(1, '1001'), main(2, '1002')];
  expect(causesOf(two)).toEqual(['1001', '1002'].map((number) => `contradicted one of several references ${number}`));
  const reviewed = [...two, amend(1, { sets: 'reviewed', causes: causesOf(two) })];
  expect([orderOf(reviewed).reviewed, orderOf([...reviewed, main(3, '1003')]).reviewed]).toEqual([
    ['contradicted'],
    [],
  ]);
});

test("at EximPe, a refund's order_reference_id counts only if no payment has a merchant_reference_id", () => {
  const refund = eximpe.refunded([eximpe.entry('o', 'R1', 5, { order_reference_id: '1003' })], 9);
  expectOrderFrom('eximpe', [eximpePayment(), refund], { reference: '1003', linked: false });
  const payment = eximpePayment(75, { merchant_reference_id: '1002', subscription_id: 'SUB1', utr: 'UTR1' });
  expectOrderFrom('eximpe', [payment, refund], { reference: '1002', anomalies: [], aliases: ['PAY1', 'SUB1', 'UTR1'] });
});
