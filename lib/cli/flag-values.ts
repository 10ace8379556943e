import { InvalidArgumentError } from 'commander';
import { MAX_ID_BYTES } from '../../lambda/domain/order';
import { parseTime } from '../../lambda/parsing/parse-time';
import { millisecondsOf } from '../config/config';

// These functions parse and check the values of flags and arguments for commander.

/** An error message leaves out a maximum of this size or more, which is no limit in practice. */
const UNLIMITED = 1e9;

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max < UNLIMITED ? `from ${min} to ${max}` : `from ${min}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

export const port = wholeNumber(0, 65_535);

/** A note stays on its order or event for good, so it must be neither blank nor very long. */
export function note(text: string): string {
  if (text.trim() !== '' && text.length <= 1000) return text.toWellFormed();
  throw new InvalidArgumentError('A note has 1 to 1000 characters.');
}

export function sourceName(text: string): string {
  if (/^[\w-]{1,40}$/.test(text)) return text;
  throw new InvalidArgumentError("A source's name has 1 to 40 letters, digits, - and _.");
}

export function orderId(text: string): string {
  if (text !== '' && Buffer.byteLength(text) <= MAX_ID_BYTES) return text;
  throw new InvalidArgumentError(`An order id has 1 to ${MAX_ID_BYTES} bytes.`);
}

export function reference(text: string): string {
  if (text.trim() !== '' && Buffer.byteLength(text) <= MAX_ID_BYTES) return text;
  throw new InvalidArgumentError(`A reference has 1 to ${MAX_ID_BYTES} bytes, and is not blank.`);
}

/** Parses a duration such as `24h` into milliseconds. */
export function duration(text: string): number {
  const milliseconds = millisecondsOf(text);
  if (milliseconds >= 0) return milliseconds;
  throw new InvalidArgumentError('It must be a whole number and s, m, h or d, such as 24h.');
}

/** Parses a time, or a duration such as `12h` that counts back from now, into ISO 8601 UTC. */
export function since(text: string): string {
  if (/^\d+[smhd]$/.test(text)) return new Date(Math.max(0, Date.now() - duration(text))).toISOString();
  const time = parseTime(text.trim(), 'UTC');
  if ('value' in time) return time.value;
  throw new InvalidArgumentError('It must be a time such as 2026-03-02T10:00Z, or a duration such as 12h.');
}
