import { setTimeout as sleep } from 'node:timers/promises';
import { BROKEN, CUT, HANG, THROTTLED } from '../support/answers';
import { useMockServer } from '../support/mock-server';
import { useStack } from '../support/test-stack';
import { description } from './described';
import { CALLS } from './scenes';
import { Trial } from './trial';

const FAULTS = {
  throttling: () => THROTTLED,
  'a 500': () => BROKEN,
  // A function waits seconds for an answer, so only its first call is left to time out.
  'a hang': (_call, { isFirst }) => (isFirst ? HANG : sleep(50, CUT)),
  'a lost reply': (call) => call.forward().then(() => CUT),
  async death(call, trial) {
    await call.forward();
    await trial.stack.fn(call.fn).kill();
    return CUT;
  },
};

/** What the store has acknowledged: the highest version of each order, and the ids of logged events. */
const heard = { orders: new Map(), events: new Set() };
/** By order: the status with which the store refuses its next notification. */
const refusals = new Map();

const store = useMockServer(({ body }) => {
  const { type, data } = JSON.parse(body);
  const refusal = refusals.get(data.orderId);
  if (refusals.delete(data.orderId)) return [refusal];
  if (type === 'event.logged') heard.events.add(data.id);
  else if (data.version > (heard.orders.get(data.orderId)?.version ?? 0)) heard.orders.set(data.orderId, data);
  return [200];
});

const listed = [];
const paddle = useMockServer(() => [200, { data: listed, meta: { pagination: { has_more: false } } }]);

function configFor(fn) {
  const acme = { providers: { acme: description('acme', { eventId: 'data.payment' }) } };
  const sources =
    fn === 'catchup'
      ? { paddle: { provider: 'paddle', catchUpEvery: '15m', apiUrl: paddle.url } }
      : { acme: { provider: 'acme' } };
  return { ...(sources.acme && acme), sources, shards: 1, bodyRetentionDays: 1, notify: { url: store.url } };
}

// A death ends all that an instance is doing. So each function has a stack of its own, and meets one fault at a time.
const stacks = Object.keys(CALLS).map((fn) => [fn, useStack(() => configFor(fn))]);

async function tryAll([fn, stack]) {
  stack.recording = false;
  // A stack begins a tick at its start and does not wait for it. That would take a trial's fault, and move its mark.
  if (fn === 'catchup') await stack.fn(fn).kill();
  const shared = { stack, fn, heard, refusals, listed };
  const trials = Object.entries(CALLS[fn])
    .flatMap(([call, scene], n) =>
      Object.entries(FAULTS).map(([name, fault]) => ({ ...shared, call, scene, name, fault, isFirst: n === 0 })),
    )
    .map((parts, number) => new Trial({ ...parts, number }));
  const titleOf = ({ name, call }) => `${fn} meets ${name} in ${call}`;
  for (const trial of trials)
    await trial.run().catch((cause) => {
      throw new Error(`${titleOf(trial)}: ${cause.message}`, { cause });
    });

  // At the end, so that a late copy shows too.
  const log = await stack.events();
  const counts = (countOf) => trials.map((trial) => `${titleOf(trial)}: ${countOf(trial)} events`);
  expect(counts(({ order }) => log.filter(({ orderIds }) => orderIds.includes(order)).length)).toEqual(
    counts(({ events }) => events),
  );
}

test('each call of each function meets each fault, and nothing is lost or counted twice', async () => {
  const results = await Promise.allSettled(stacks.map(tryAll));
  expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([]);
});
