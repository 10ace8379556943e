import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = join(__dirname, '..', '..');

export const native = (name) => globalThis.nativeRequire(name);
export const built = (path) => native(join(ROOT, 'dist', path));

/** Creates a temporary folder, which is removed when the test file is done. */
export const scratch = () => mkdtempSync(join(globalThis.scratchRoot, 'test-'));

/** Polls `look`, and returns its first truthy result. */
export async function eventually(look, seconds = 60) {
  const start = Date.now();
  // Each poll costs at least one call, so the interval grows with the time that has passed.
  for (; Date.now() < start + seconds * 1000; await sleep(Math.min(40 + (Date.now() - start) / 4, 400))) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`still not true after ${seconds} s: ${look}`);
}

/** Calls `work` with 0 to `count` - 1, ten at a time. */
export const times = (count, work) =>
  built('lambda/runtime/concurrency').mapLimited([...Array(count).keys()], 10, work);
