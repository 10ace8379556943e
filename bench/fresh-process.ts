import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { FunctionDefinition } from '../lib/local/local-function';
import { node24 } from './node-24';
import type { ProbeResult } from './probe';

export type Bundle = Pick<FunctionDefinition, 'file' | 'environment'>;

export interface ProcessOptions {
  /** @default Node 24 */
  readonly node?: string;
  /** The path of the compiled probe.ts. */
  readonly probe?: string;
  readonly flags?: readonly string[];
  /** Runs while the instance is frozen. */
  whileIdle?(): void;
  /** @default throws unless the answer is a success */
  check?(answer: unknown): void;
}

/** Invokes a bundle with the events, one after another, in a process of its own. */
export function inFreshProcess(
  { file, environment }: Bundle,
  events: readonly object[],
  {
    node = node24(),
    probe = join(__dirname, 'probe.js'),
    flags = [],
    whileIdle,
    check = checkAnswer,
  }: ProcessOptions = {},
): Promise<ProbeResult & { log: string }> {
  return inScratchFolder(async (folder) => {
    const eventsFile = join(folder, 'events.json');
    writeFileSync(eventsFile, JSON.stringify(events));
    const logFile = join(folder, 'log');
    const log = openSync(logFile, 'w');
    const child = spawn(node, [...flags, probe, file, eventsFile], {
      env: environment,
      stdio: ['ignore', log, 'inherit', 'pipe'],
    });
    child.stdio[3]?.on('data', (thawFile: Buffer) => {
      whileIdle?.();
      writeFileSync(thawFile, '');
    });
    const [code] = await once(child, 'exit');
    closeSync(log);
    if (code !== 0) throw new Error(`${file} ended with ${code}`);
    const result = JSON.parse(readFileSync(`${eventsFile}.result`, 'utf8')) as ProbeResult;
    result.answers.forEach(check);
    return { ...result, log: readFileSync(logFile, 'utf8') };
  });
}

export async function inScratchFolder<T>(work: (path: string) => Promise<T>): Promise<T> {
  const path = mkdtempSync(join(tmpdir(), 'payhook-bench-'));
  return work(path).finally(() => rmSync(path, { recursive: true, force: true }));
}

/** Throws unless a function's answer is a success, so that a failure is never timed as a result. */
export function checkAnswer(answer: unknown): void {
  const { statusCode = 200, batchItemFailures = [] } = answer as { statusCode?: number; batchItemFailures?: unknown[] };
  if (statusCode !== 200 || batchItemFailures.length > 0)
    throw new Error(`a function answered ${JSON.stringify(answer)}`);
}
