import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { FAULT_RATES } from './chance';

const WORK = [
  ...['amend', 'replay', 'replay failed', 'erase', 'dismiss', 'readmit', 'redeliver', 'key rotated', 'wrong key'],
  ...['reply: accepted', 'reply: duplicate', 'reply: quarantined', 'mass refund', 'order compared'],
  ...['refusal: signature_wrong', 'refusal: key_unreadable', 'refusal: log_unwritable', 'delivery readmitted'],
  ...['unknown key', 'retired key', 'changed body', 'no signature', 'old timestamp'].map((kind) => `forgery: ${kind}`),
  ...['deploy', 'same money told twice', 'other money under a known id', 'alarm: wrong header', 'alarm: no signature'],
  ...['acme', 'acme-objects', 'adyen', 'razorpay'].map((source) => `reading corrected at ${source}`),
  'replay stopped at acme-objects',
  ...['applied', 'logged', 'quarantined', 'held'].map((what) => `erased by order: ${what}`),
  ...['find', 'events --order', 'refused', 'amend', 'erase'].map((command) => `removed source: ${command}`),
  ...['captured', 'refunded', 'state', 'returned', 'reference', 'undo'].map((flag) => `amend --${flag}`),
  ...['stripe', 'stripe-test', 'razorpay'].map((source) => `test money at ${source}`),
  ...['wrong mode: logged', 'wrong mode: quarantined', 'linked order', 'expired payment'],
  ...['aliases', 'test'].map((field) => `${field} filled in by a replay`),
  ...['event swept', 'event failed', 'body expired'],
  ...['order.updated', 'event.logged', 'notification redelivered', 'queue read by the store'],
  ...['catchup: stripe', 'catchup: paddle', 'operator: stripe', 'operator: paddle'].map((who) => `fetched by ${who}`),
  ...['catch-up', 'webhook after a fetch', 'alarm: missed event', 'catching up takes several invocations'],
];

/**
 * Runs the simulation in a process of its own, because a Jest worker that other tests have used runs it more slowly.
 */
function simulate(seed, seeds, deliveries, env) {
  const flags = ['--seed', seed, '--seeds', seeds, '--deliveries', deliveries, '--json'];
  const { stdout, stderr } = spawnSync(process.execPath, [join(__dirname, 'run.js'), ...flags], {
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}

describe('three short seeds of the simulation', () => {
  let run;
  beforeAll(() => {
    // Any change of the calls changes what each seed meets. If a rare kind is then missing, try a few more deliveries.
    run = simulate(2, 3, 620);
  });

  test('violate no invariant', () => {
    expect(run).toMatchObject({ failures: [], violations: 0, deliveries: 1860 });
  });

  test('meet every fault and do every kind of work', () => {
    const seen = Object.keys({ ...run.faultsByKind, ...run.workByKind });
    expect([...Object.keys(FAULT_RATES), 'stale read', ...WORK].filter((kind) => !seen.includes(kind))).toEqual([]);
  });
});

test('a seed gives the same digest in another process and time zone, and another seed gives another digest', () => {
  const first = simulate(4, 1, 80);
  expect(simulate(4, 1, 80, { TZ: 'Asia/Seoul' })).toEqual(first);
  expect(simulate(7, 1, 80).digest).not.toBe(first.digest);
});
