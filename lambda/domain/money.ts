// An amount is decimal text in major units, such as "12.50". Arithmetic is done on integers, called units, so it is exact.

/** One unit is this many decimal places of a major unit, in every currency. */
export const MAX_DECIMALS = 18;
const MAX_WHOLE_DIGITS = 30;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

export type Parsed<T> = { readonly value: T } | { readonly problem: string };

/** Multiplies a decimal number by ten to the power `shift`. The result must be a whole number and not negative. */
export function parseScaled(text: string, shift: number): Parsed<bigint> {
  const [, sign, whole = '', fraction = '', power = '0'] = DECIMAL.exec(text) ?? [];
  const digits = whole + fraction;
  if (digits === '') return { problem: 'is not a plain decimal number' };
  const first = digits.search(/[1-9]/);
  if (first < 0) return { value: 0n };
  if (sign === '-') return { problem: 'is negative' };

  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  const point = whole.length + Number(power);
  if (point - first > MAX_WHOLE_DIGITS) return { problem: `has more than ${MAX_WHOLE_DIGITS} digits` };
  if (point + shift < end) return { problem: 'has a fraction of a minor unit' };
  return { value: BigInt(digits.slice(first, end).padEnd(point + shift - first, '0')) };
}

/** Converts minor units, such as cents, of a currency with this many decimals into units. */
export function fromMinor(count: bigint, exponent: number): bigint {
  return count * 10n ** BigInt(MAX_DECIMALS - exponent);
}

/** Converts an amount that `formatAmount` wrote into units. */
export function unitsOf(amount: string): bigint {
  const [whole = '', fraction = ''] = amount.split('.');
  return BigInt(whole + fraction.padEnd(MAX_DECIMALS, '0'));
}

export function decimalsIn(amount: string | null): number {
  return amount?.split('.')[1]?.length ?? 0;
}

/** Writes `decimals` decimals, or as many more as it takes to stay exact. */
export function formatAmount(units: bigint, decimals: number): string {
  if (units < 0n) return `-${formatAmount(-units, decimals)}`;
  const digits = units.toString().padStart(MAX_DECIMALS + 1, '0');
  const whole = digits.slice(0, -MAX_DECIMALS);
  const fraction = digits.slice(-MAX_DECIMALS).replace(/0+$/, '').padEnd(decimals, '0');
  return fraction ? `${whole}.${fraction}` : whole;
}

interface Money {
  readonly amount: string | null;
  readonly currency: string | null;
}

export function unitsIn({ amount }: Pick<Money, 'amount'>): bigint {
  return amount === null ? 0n : unitsOf(amount);
}

/** Returns the same text for equal sums, however many decimals they are written with. */
export function moneyKey(money: Money): string {
  return `${money.currency} ${unitsIn(money)}`;
}

export function sumIn(currency: string, entries: readonly Money[]): bigint {
  return entries.reduce((total, entry) => (entry.currency === currency ? total + unitsIn(entry) : total), 0n);
}
