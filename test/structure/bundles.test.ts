import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/built';

/** Parsing the bundle is the largest part of a cold start. Each budget is at most 5% over today's size. */
const BUDGET_KB = { 'catch-up': 320, consume: 305, notify: 225, sweep: 228, verify: 284 };

const folder = join(ROOT, 'dist/bundles');

test("every function's bundle has a size budget", () => {
  expect(readdirSync(folder).sort()).toEqual(Object.keys(BUDGET_KB));
});

test.each(Object.entries(BUDGET_KB))('the %s bundle is one file within %d KB that imports nothing', (name, budget) => {
  expect(readdirSync(join(folder, name))).toEqual(['index.mjs']);
  const bundle = readFileSync(join(folder, name, 'index.mjs'));
  expect(bundle.length / 1000).toBeLessThanOrEqual(budget);
  expect(bundle.toString().match(/\b(from|import\(?) ?"[\w@:/.-]+"/g)).toBeNull();
});
