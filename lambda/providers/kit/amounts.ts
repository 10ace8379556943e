import { isoDecimals } from '../../domain/currencies';
import { formatAmount, fromMinor, MAX_DECIMALS } from '../../domain/money';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';

export interface Currency {
  readonly code: string;
  /** The number of decimals in a minor unit: 2 for EUR, and 0 for JPY. */
  readonly exponent: number;
}

/**
 * Reads a currency code. An exponent such as EBP's overrides ISO 4217's, and makes a code outside ISO 4217 readable.
 */
export function readCurrency(field: Field, exponentField?: Field): Currency {
  const code = field.word();
  if (!/^[A-Z][A-Z0-9]{2,9}$/.test(code)) field.refuse('is not a currency code');
  const exponent = exponentField?.optional ? readExponent(exponentField) : isoDecimals(code);
  return { code, exponent: exponent ?? field.refuse('is an unknown currency with no exponent') };
}

/** Reads an amount that the provider gives in minor units: 1250 is 12.50 EUR. */
export function minorAmount(field: Field, currency: Currency): string {
  return amountOf(field.scaled(0), currency);
}

/** Reads an amount that the provider gives in major units: 12.5 is 12.50 EUR. */
export function majorAmount(field: Field, currency: Currency): string {
  return amountOf(field.scaled(currency.exponent), currency);
}

function amountOf(minorUnits: bigint, { code, exponent }: Currency): string {
  return formatAmount(fromMinor(minorUnits, exponent), isoDecimals(code) ?? exponent);
}

function readExponent(field: Field): number {
  const exponent = orNull(() => field.scaled(0));
  if (exponent === null || exponent > MAX_DECIMALS) field.refuse(`is not a whole number from 0 to ${MAX_DECIMALS}`);
  return Number(exponent);
}

/**
 * Reads an amount in minor units, and its currency. `exponents` has the provider's own decimals where they are not ISO
 * 4217's.
 */
export function minorMoney(
  amount: Field,
  currency: Field,
  exponents: Readonly<Record<string, number>> = {},
): { amount: string; currency: string } {
  const { code, exponent } = readCurrency(currency);
  return { amount: minorAmount(amount, { code, exponent: exponents[code] ?? exponent }), currency: code };
}
