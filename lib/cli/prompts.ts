import { openSync } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { ReadStream } from 'node:tty';
import { isKey, withoutFinalNewline } from '../../lambda/aws/keys/keyring';
import { decodeText } from '../../lambda/parsing/text';
import { orNull } from '../../lambda/parsing/unreadable';
import { readUserFile } from '../config/load-config';
import { UserError } from '../user-error';
import { escapeForTerminal } from './terminal';

// Commands take their input through this file: keys, bodies, answers to questions, and Ctrl-C.

const MAX_KEY_BYTES = 4096;

/**
 * Reads a key from a hidden prompt, or from stdin without its final newline. A key is never taken from the command
 * line, which other users of the machine can see.
 */
export async function readKey(prompt: string, noun = 'key'): Promise<string> {
  const key = process.stdin.isTTY ? await ask(prompt, { hidden: true }) : await readPiped(noun);
  if (!isKey(key)) throw new UserError(`The ${noun} is empty. Pipe it in, or run this in a terminal for a prompt.`);
  if (/[\r\n]/.test(key)) throw new UserError(`The ${noun} has more than one line. Give it alone.`);
  if (Buffer.byteLength(key) > MAX_KEY_BYTES) throw new UserError(`The ${noun} is longer than ${MAX_KEY_BYTES} bytes.`);
  return key;
}

/** Reads a file, or stdin if the name is `-`. */
export async function readInput(file: string): Promise<Buffer> {
  return file === '-' ? buffer(process.stdin) : readUserFile(file);
}

export async function confirm(question: string): Promise<boolean> {
  const answer = await ask(`${question} [y/N] `, { hidden: false });
  return /^y(es)?$/i.test(answer.trim());
}

/** Resolves on Ctrl-C, or when the process is asked to terminate. */
export function interruption(): Promise<void> {
  // The listeners are never removed, because a signal can come twice: npm passes on the one that the terminal has sent.
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
}

/** Asks for an MFA code. If stdin is a pipe that carries a key or a body, the code is read from the terminal itself. */
export async function askMfaCode(device: string): Promise<string> {
  const input = process.stdin.isTTY ? process.stdin : controllingTerminal();
  if (!input) throw new UserError(`The profile needs an MFA code for ${device}, and there is no terminal to ask on.`);
  try {
    return (await ask(`MFA code for ${escapeForTerminal(device)}: `, { hidden: false, input })).trim();
  } finally {
    if (input !== process.stdin) input.destroy();
  }
}

function controllingTerminal(): ReadStream | undefined {
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}

async function readPiped(noun: string): Promise<string> {
  const bytes = await buffer(process.stdin);
  const text = orNull(() => decodeText(bytes, null));
  if (text === null) throw new UserError(`The ${noun} is not text in UTF-8 or UTF-16.`);
  return withoutFinalNewline(text);
}

async function ask(
  prompt: string,
  { hidden, input = process.stdin }: { hidden: boolean; input?: ReadStream },
): Promise<string> {
  // A hidden prompt discards readline's output, so that the typed characters are not echoed.
  const output = hidden ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const terminal = createInterface({ input, output, terminal: true });
  if (hidden) process.stderr.write(prompt);
  const cancelled = new Promise<never>((_, reject) => terminal.on('close', () => reject(new UserError('Cancelled.'))));
  try {
    return await Promise.race([cancelled, terminal.question(prompt)]);
  } finally {
    terminal.close();
    if (hidden) process.stderr.write('\n');
  }
}
