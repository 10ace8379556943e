import { ebp } from '../support/payloads';
import { read } from '../support/reading';

const captureOf = (amount, more) => read('ebp', ebp.captured('o', amount, 1, more));

test.each([
  ['1', { exponent: 18 }, '0.000000000000000001'],
  ['9'.repeat(30), { exponent: 0 }, `${'9'.repeat(30)}.00`],
  [`${'0'.repeat(40)}1`, {}, '0.01'],
])('an EBP amount of %s with %j is read as %s', (amount, more, expected) => {
  expect(captureOf(amount, more).orders[0].facts).toMatchObject([{ amount: expected }]);
});

test.each([
  ['1', { exponent: 19 }, 'is not a whole number from 0 to 18'],
  [`1${'0'.repeat(30)}`, {}, 'has more than 30 digits'],
  ['1', { currencyCode: '$EUR' }, 'is not a currency code'],
  ['1', { currencyCode: 'EUR$' }, 'is not a currency code'],
])('an EBP amount of %s with %j is quarantined, because a field %s', (amount, more, problem) => {
  expect(captureOf(amount, more)).toMatchObject({ outcome: 'quarantined', reason: expect.stringContaining(problem) });
});
