import { once } from 'node:events';
import stringWidth from 'string-width';
import { escapeUnits } from '../../lambda/parsing/canonical-json';

/** Control characters, line separators and what reorders text: a provider's words must not drive a terminal. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

export function escapeForTerminal(text: string): string {
  return escapeUnits(text, UNSAFE);
}

/** Data, on stdout. Waits for a slow reader. */
export async function print(text: string | Buffer): Promise<void> {
  if (!process.stdout.write(typeof text === 'string' ? `${text}\n` : text)) await once(process.stdout, 'drain');
}

/** JSON escapes stand for the unsafe characters, so the value is unchanged. */
export function printJson(value: unknown): Promise<void> {
  return print(escapeForTerminal(JSON.stringify(value)));
}

/** Talk, on stderr. */
export function say(...lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${escapeForTerminal(line)}\n`);
}

/** Lines whose columns line up, also where characters are double width. `widths` carries over between calls. */
export function aligned(rows: readonly (readonly string[])[], widths: number[] = []): string[] {
  const cells = rows.map((row) => row.map(escapeForTerminal).map((text) => ({ text, width: stringWidth(text) })));
  for (const row of cells) for (const [i, { width }] of row.entries()) widths[i] = Math.max(widths[i] ?? 0, width);
  return cells.map((row) =>
    row
      .map(({ text, width }, i) => text + ' '.repeat((widths[i] ?? 0) - width))
      .join('  ')
      .trimEnd(),
  );
}

export async function printTable(rows: readonly (readonly string[])[]): Promise<void> {
  for (const line of aligned(rows)) await print(line);
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

/** Resolves on Ctrl-C, or when asked to terminate. */
export function interruption(): Promise<void> {
  // The listeners stay: npm passes on the signal that the terminal has already sent, so it comes twice.
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

const WIDTH = 24;
const CLEAR_LINE = '\r\u001b[K';

/** Draws on stderr, and only where that is a terminal. */
export function drawProgress(stage: string, done: number, total: number): void {
  if (!process.stderr.isTTY) return;
  const bar = '#'.repeat(Math.round((WIDTH * done) / total)).padEnd(WIDTH, '-');
  process.stderr.write(`${CLEAR_LINE}[${bar}] ${done}/${total} ${stage}`);
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}
