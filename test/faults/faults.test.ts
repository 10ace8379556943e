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

/** This records what the store has acknowledged: the highest version of each order, and the ids of logged events. */
const received = { orders: new Map(), events: new Set() };
/** This maps an order to the HTTP status with which the store refuses that order's next notification. */
const refusals = new Map();

const store = useMockServer(({ body }) => {
  const { type, data } = JSON.parse(body);
  const refusal = refusals.get(data.orderId);
  if (refusals.delete(data.orderId)) return [refusal];
  if (type === 'event.logged') received.events.add(data.id);
  else if (data.version > (received.orders.get(data.orderId)?.version ?? 0)) received.orders.set(data.orderId, data);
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

// Killing an instance ends all its work. So each function has a stack of its own, and meets one fault at a time.
const stacks = Object.keys(CALLS).map((fn) => [fn, useStack(() => configFor(fn))]);

async function tryAll([fn, stack]) {
  stack.recording = false;
  // A stack starts a catch-up run when it starts, and does not wait for it. That run would use up a trial's fault, and
  // would change how far the source is caught up.
  if (fn === 'catchup') await stack.fn(fn).kill();
  const shared = { stack, fn, received, refusals, listed };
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

  // The events are counted at the end, so that a late duplicate shows too.
  const log = await stack.events();
  const counts = (countOf) => trials.map((trial) => `${titleOf(trial)}: ${countOf(trial)} events`);
  expect(counts(({ order }) => log.filter(({ orderIds }) => orderIds.includes(order)).length)).toEqual(
    counts(({ events }) => events),
  );
}

test('nothing is lost or counted twice when any call of any function meets any fault', async () => {
  const results = await Promise.allSettled(stacks.map(tryAll));
  expect(results.flatMap(({ reason }) => reason?.message ?? [])).toEqual([]);
});
