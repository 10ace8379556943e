import { auth, capture, datedDispute, orderOf, reversal, setCaptured } from './facts';

test("the provider's reference takes precedence over a report's", () => {
  const filled = setCaptured(1, 50, { file: 'f', reference: 'Z' });
  expect(orderOf([filled]).reference).toBe('Z');
  expect(orderOf([filled, auth(1, 50, { reference: 'A', fallback: true })]).reference).toBe('A');
});

test('a chargeback reversal that is matched to a dispute still gives the order its reference', () =>
  expect(orderOf([datedDispute('D1', 1, 'lost'), reversal(2, { reference: '1002' })]).reference).toBe('1002'));

test('an order keeps the first ten of its aliases in sorted order', () => {
  const facts = ['lkjihg', 'gfedcba'].map((letters) => capture(1, 5, { aliases: [...letters] }));
  expect(orderOf(facts).aliases).toEqual([...'abcdefghij']);
});
