import { existsSync, readFileSync, writeFileSync, writeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';

// Runs in a fresh process. It loads nothing that a bundle would otherwise have to load itself.

export interface ProbeResult {
  /** With all that the bundle waits for before it exports its handler. */
  readonly importMs: number;
  readonly firstReplyCpuMs: number;
  /** Of all replies together. */
  readonly cpuMs: number;
  readonly milliseconds: number[];
  readonly answers: unknown[];
  readonly peakMb: number;
}

/** Among the events: the instance is frozen, and wakes this much later by its clock. */
export interface Idle {
  readonly idleSeconds: number;
  /** It hears of connections that were closed before it gets its next event. */
  readonly settles?: boolean;
}

type Handler = (event: unknown, context: object) => Promise<unknown>;

/** On Linux, `maxRSS` starts from the parent's. */
function peakKb(): number {
  const own = process.platform === 'linux' && /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  return own ? Number(own) : process.resourceUsage().maxRSS;
}

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

// Before the import, since a bundle may keep the function.
let skippedMs = 0;
const { now } = Date;
Date.now = () => now() + skippedMs;

/** Tells the parent, and runs nothing until that has made the file. */
async function freeze({ idleSeconds, settles }: Idle, thawFile: string): Promise<void> {
  writeSync(3, thawFile);
  while (!existsSync(thawFile)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  skippedMs += idleSeconds * 1000;
  if (settles) await new Promise((resolve) => setTimeout(resolve, 20));
}

async function probe(file: string, events: readonly object[]): Promise<ProbeResult> {
  // Long, so that a slow machine still finishes the largest event in one try.
  const context = { getRemainingTimeInMillis: () => 600_000 };
  const [milliseconds, answers]: [number[], unknown[]] = [[], []];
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
