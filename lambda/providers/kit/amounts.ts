import { isoDecimals } from '../../domain/currencies';
import { formatAmount, fromMinor, MAX_DECIMALS } from '../../domain/money';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';

export interface Currency {
  readonly code: string;
  /** How many decimals of the major unit one minor unit is. */
  readonly exponent: number;
}

/** A given exponent wins over ISO 4217, and makes a currency outside it readable. */
export function readCurrency(field: Field, exponentField?: Field): Currency {
  const code = field.word();
  if (!/^[A-Z][A-Z0-9]{2,9}$/.test(code)) field.refuse('is not a currency code');
  const exponent = exponentField?.optional ? readExponent(exponentField) : isoDecimals(code);
  return { code, exponent: exponent ?? field.refuse('is an unknown currency with no exponent') };
}

export function minorAmount(field: Field, currency: Currency): string {
  return amountOf(field.scaled(0), currency);
}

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

/** `exponents` has the currencies in which the provider's minor unit is not ISO 4217's. */
export function minorMoney(
  amount: Field,
  currency: Field,
  exponents: Readonly<Record<string, number>> = {},
): { amount: string; currency: string } {
  const { code, exponent } = readCurrency(currency);
  return { amount: minorAmount(amount, { code, exponent: exponents[code] ?? exponent }), currency: code };
}
