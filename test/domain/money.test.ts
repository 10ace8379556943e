import { data } from 'currency-codes';
import fc from 'fast-check';
import { isoDecimals } from '../../lambda/domain/currencies';
import { formatAmount, fromMinor, parseScaled, unitsOf } from '../../lambda/domain/money';
import { SEED } from '../support/reading';

test.each([
  ['19.99', 2, 1999n],
  ['0.1', 2, 10n],
  ['.5', 2, 50n],
  ['+7.', 0, 7n],
  ['007', 0, 7n],
  ['12.5000', 1, 125n],
  ['1.25E7', 0, 12_500_000n],
  ['1250e-2', 2, 1250n],
  ['-0.00', 2, 0n],
  ['0e999999999', 2, 0n],
  ['9007199254740993', 0, 9007199254740993n],
])('the amount %s at %i decimals is read as %d', (text, shift, value) => {
  expect(parseScaled(text, shift)).toEqual({ value });
});

test.each([
  ['-0.01', /negative/],
  ['1.005', /fraction of a minor unit/],
  ['1e-999999999', /fraction of a minor unit/],
  ['1e999999999', /more than 30 digits/],
  ['9'.repeat(262_144), /more than 30 digits/],
  ...['1,250', '1 250', '12,50', '$5', '0x10', 'NaN', 'Infinity', '.', 'e5', '１２', '1.2.3'].map((text) => [
    text,
    /not a plain/,
  ]),
])('invalid amount %# is refused with its reason', (text, problem) => {
  expect(parseScaled(text, 2).problem).toMatch(problem);
});

test('any amount survives writing and reading', () => {
  fc.assert(
    fc.property(fc.bigInt(0n, 10n ** 29n), fc.nat(18), (count, exponent) => {
      const text = formatAmount(fromMinor(count, exponent), exponent);
      expect(BigInt(text.replace('.', ''))).toBe(count);
      expect(parseScaled(text, exponent)).toEqual({ value: count });
      expect(unitsOf(text)).toBe(fromMinor(count, exponent));
    }),
    SEED,
  );
});

test('any text gives a problem or the number that it spells', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'00159.e-+, ') }), (text) => {
      const { value, problem } = parseScaled(text, 2);
      if (problem) expect(value).toBeUndefined();
      else expect(Number(`${value}e-2`)).toBe(Math.abs(Number(text)));
    }),
    { ...SEED, numRuns: 5000 },
  );
});

test('the table of decimals agrees with the published ISO 4217 list', () => {
  const withoutMinorUnit = /^X(A[GU]|B[A-D]|DR|P[DT]|SU|TS|UA|XX)$/;
  expect(data.length).toBeGreaterThan(150);
  for (const { code, digits } of data)
    expect([code, isoDecimals(code)]).toEqual([code, withoutMinorUnit.test(code) ? undefined : digits]);
});
