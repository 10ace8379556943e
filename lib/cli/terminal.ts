import { once } from 'node:events';
import stringWidth from 'string-width';
import { escapeUnits } from '../../lambda/parsing/canonical-json';

// Commands write their output through this file. Data goes to stdout, so that it can be piped. Messages and the
// progress bar are for the person at the terminal, and go to stderr. Text that comes from a provider is escaped first,
// so that it cannot control the terminal.

/** This matches control characters, line separators and the characters that reorder text. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const CLEAR_LINE = '\r\u001b[K';
const PROGRESS_BAR_WIDTH = 24;

/** Writes a line, or raw bytes, to stdout, and waits if the reader is slow. The caller escapes the text. */
export async function print(data: string | Buffer): Promise<void> {
  const hasRoom = process.stdout.write(typeof data === 'string' ? `${data}\n` : data);
  if (!hasRoom) await once(process.stdout, 'drain');
}

/** Writes a value to stdout as one line of JSON. Unsafe characters become JSON escapes, so the value is unchanged. */
export function printJson(value: unknown): Promise<void> {
  return print(escapeForTerminal(JSON.stringify(value)));
}

/** Writes rows to stdout in aligned columns. */
export async function printTable(rows: readonly (readonly string[])[]): Promise<void> {
  for (const line of aligned(rows)) await print(line);
}

/** Writes messages to stderr, one on each line. */
export function say(...lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${escapeForTerminal(line)}\n`);
}

/** Draws a progress bar on stderr, over the previous one. It draws nothing unless stderr is a terminal. */
export function drawProgress(stage: string, done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  const doneWidth = Math.round((PROGRESS_BAR_WIDTH * done) / total);
  const bar = '#'.repeat(doneWidth).padEnd(PROGRESS_BAR_WIDTH, '-');
  process.stderr.write(`${CLEAR_LINE}[${bar}] ${done}/${total} ${stage}`);
}

/** Removes the progress bar, so that the next message starts on an empty line. */
export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

export function escapeForTerminal(text: string): string {
  return escapeUnits(text, UNSAFE);
}

/**
 * Returns the rows as escaped lines whose columns line up, even if some characters are double width. A table that is
 * written in parts passes the same `widths` to each call, and this function widens them as needed.
 */
export function aligned(rows: readonly (readonly string[])[], widths: number[] = []): string[] {
  const measured = rows.map((row) => row.map(escapeForTerminal).map((text) => ({ text, width: stringWidth(text) })));
  for (const row of measured) {
    for (const [column, { width }] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, width);
  }
  return measured.map((row) => {
    const padded = row.map(({ text, width }, column) => text + ' '.repeat((widths[column] ?? 0) - width));
    return padded.join('  ').trimEnd();
  });
}

/** Returns a count with its noun for a message, as in "1 event" or "2 events". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}
