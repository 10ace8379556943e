import { existsSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

// This script runs in a fresh process. It loads nothing that a bundle would otherwise have to load itself.

export interface ProbeResult {
  /** The time of the import, including all that the bundle waits for before it exports its handler. */
  readonly importMs: number;
  readonly firstReplyCpuMs: number;
  /** The CPU time of all replies together. */
  readonly cpuMs: number;
  readonly milliseconds: number[];
  readonly answers: unknown[];
  readonly peakMb: number;
}

/** An entry in the list of events that freezes the instance. Its clock is `idleSeconds` later when it wakes. */
export interface Idle {
  readonly idleSeconds: number;
  /** Whether the instance gets time to notice closed connections before its next event. */
  readonly noticesClosedConnections?: boolean;
}

type Handler = (event: unknown, context: object) => Promise<unknown>;

/** On Linux, `maxRSS` starts from the parent's peak, so the process's own peak is read from /proc. */
function peakKb(): number {
  const own = process.platform === 'linux' && /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  return own ? Number(own) : process.resourceUsage().maxRSS;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

// The clock is replaced before the import, because a bundle may keep a reference to `Date.now`.
let skippedMs = 0;
const { now } = Date;
Date.now = () => now() + skippedMs;

/** Sends the path of `thawFile` to the parent, and blocks the event loop until the parent has created that file. */
async function freeze({ idleSeconds, noticesClosedConnections }: Idle, thawFile: string): Promise<void> {
  writeSync(3, thawFile);
  while (!existsSync(thawFile)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  skippedMs += idleSeconds * 1000;
  if (noticesClosedConnections) await new Promise((resolve) => setTimeout(resolve, 20));
}

async function probe(file: string, events: readonly object[]): Promise<ProbeResult> {
  // The time is long, so that a slow machine still finishes the largest event in one try.
  const context = { getRemainingTimeInMillis: () => 600_000 };
  const milliseconds: number[] = [];
  const answers: unknown[] = [];
  let start = performance.now();
  // Lambda, too, requires a CommonJS bundle and imports an ES module.
  const { handler } = (file.endsWith('.mjs') ? await import(pathToFileURL(file).href) : require(file)) as {
    handler: Handler;
  };
  const importMs = performance.now() - start;
  const cpuBefore = cpuMs();
  let firstReplyCpuMs = 0;
  for (const [n, event] of events.entries()) {
    if ('idleSeconds' in event) {
      await freeze(event as Idle, `${eventsFile}.thaw${n}`);
      continue;
    }
    start = performance.now();
    answers.push(await handler(event, context));
    milliseconds.push(performance.now() - start);
    firstReplyCpuMs ||= cpuMs() - cpuBefore;
  }
  return { importMs, firstReplyCpuMs, cpuMs: cpuMs() - cpuBefore, milliseconds, answers, peakMb: peakKb() / 1024 };
}

const [file = '', eventsFile = ''] = process.argv.slice(2);
probe(file, JSON.parse(readFileSync(eventsFile, 'utf8'))).then((result) => {
  writeFileSync(`${eventsFile}.result`, JSON.stringify(result));
  process.exit();
});
