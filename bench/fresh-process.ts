import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FunctionDefinition } from '../lib/local/local-function';
import { node24 } from './node-24';
import type { ProbeResult } from './probe';
import { checkAnswer, inScratchFolder } from './servers';

export type Bundle = Pick<FunctionDefinition, 'file' | 'environment'>;

export interface ProcessOptions {
  /** @default Node 24 */
  readonly node?: string;
  /** probe.ts, compiled. */
  readonly probe?: string;
  readonly flags?: readonly string[];
  /** Runs while the instance is frozen. */
  whileIdle?(): void;
  /** @default throws unless the answer is a success */
  check?(answer: unknown): void;
}

/** Hands a bundle the events, one after another, in a process of its own. */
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
