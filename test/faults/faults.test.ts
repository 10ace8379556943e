import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { BROKEN } from '../support/answers';
import { built, eventually } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { useStack } from '../support/test-stack';
import { amendmentIn, wishFor } from './amendments';
import { Injector } from './injector';
import { expectedOrders, wrongOrders } from './model';
import { markOf, randomFrom, STORY_SOURCES, story } from './workload';
import { WrongKey } from './wrong-key';

const { amend } = built('lib/operator/amend');
const { storedEvent } = built('lib/operator/events');
const { orderWithTimeline } = built('lib/operator/orders');

const { erase, planErasure } = built('lib/operator/erase');
const { replay } = built('lib/operator/replay');

// The seed fixes the events. Which call meets which fault also depends on how the threads interleave.
const SEED = Number(process.env.FAULT_SEED ?? 1);
const DELIVERIES = Number(process.env.FAULT_DELIVERIES ?? 600);
const SENDERS = 12;
const TRIES = { ebp: 5, eximpe: 5, eximbay: 4, stripe: 5, adyen: 5, razorpay: 5, paddle: 5 };

const CALLS = [
  'consume SendMessage',
  'sweep GetItem',
  'sweep SendMessage',
  ...['GetSecretValue', 'GetItem', 'UpdateItem', 'ChangeMessageVisibility'].map((operation) => `notify ${operation}`),
  ...['GetSecretValue', 'PutItem', 'SendMessage', 'GetItem', 'DeleteItem'].map((operation) => `verify ${operation}`),
  ...['GetItem', 'PutItem', 'UpdateItem', 'Query', 'ChangeMessageVisibility'].map(
    (operation) => `consume ${operation}`,
  ),
  ...['Query', 'SendMessageBatch', 'UpdateItem', 'BatchGetItem'].map((operation) => `sweep ${operation}`),
];

/** What the store has acknowledged: the highest version of each order, and the ids of logged events. */
const heard = { orders: new Map(), events: new Set(), faulty: true, random: randomFrom(SEED + 2) };

const store = useMockServer(({ body }) => {
  store.requests.length = 0;
  if (heard.faulty && heard.random() < 0.1) return [500];
  const { type, data } = JSON.parse(body);
  if (type === 'event.logged') heard.events.add(data.id);
  else if (data.version > (heard.orders.get(data.orderId)?.version ?? 0)) heard.orders.set(data.orderId, data);
  return [200];
});
const stack = useStack(() => ({ sources: STORY_SOURCES, shards: 2, notify: { url: store.url } }));

test(
  `${DELIVERIES} deliveries under faults lose nothing and count nothing twice`,
  async () => {
    stack.recording = false;
    const random = randomFrom(SEED + 1);
    const injector = new Injector(stack, random, CALLS, 0.06);
    // The consumer only puts a message off when the SDK's retries have failed too, which takes an outage.
    let outageUntil = 0;
    const wrongKey = new WrongKey(stack, 'eximpe', { from: DELIVERIES / 4, to: DELIVERIES / 4 + 120 });
    stack.intercept = (call) =>
      call.fn === 'consume' && call.service === 'dynamodb' && Date.now() < outageUntil
        ? BROKEN
        : (injector.intercept(call) ?? wrongKey.watch(call));
    stack.retrySeconds = 1;

    const sent = new Map();
    const count = { deliveries: 0, unacknowledged: 0, forgeries: 0 };
    const giveUpAt = Date.now() + 150_000;
    const going = () => count.deliveries < DELIVERIES || (injector.missing().length > 0 && Date.now() < giveUpAt);
    const events = (function* () {
      const stories = randomFrom(SEED);
      for (let n = 0; going(); n++) yield* story(n, stories, Object.keys(STORY_SOURCES));
    })();

    async function attempt(event) {
      if (++count.deliveries % 5000 === 0) process.stderr.write(`${count.deliveries} of ${DELIVERIES} sent\n`);
      await wrongKey.after(count.deliveries);
      const { status, id, result } = await stack.post(event.source, event.body);
      if (status === 200) event.replies.push({ id, result });
      else count.unacknowledged++;
      expect([200, 500, 503, ...(event.source === wrongKey.source ? [401] : [])]).toContain(status);
      return status === 200;
    }

    const amending = [];
    async function amendOrder({ source, order: orderId }) {
      while (going() && !(await stack.order(source, orderId))) await sleep(1000);
      const wish = wishFor(await orderWithTimeline(stack.deployment, { source, orderId }), random);
      await amend(stack.deployment, { source, orderId }, wish, { by: 'test', note: JSON.stringify(wish) });
    }

    /** An erasure, a replay and the provider's retry of one event, all at once. */
    const erased = new Set();
    async function raceErasure(event) {
      const id = event.replies[0]?.id;
      while (id && going() && (await stack.event(id)).status === 'pending') await sleep(1000);
      if (!id || !going()) return;
      const { deployment } = stack;
      const erasing = async () => {
        await sleep(60 * random());
        await erase(deployment, await planErasure(deployment, [id]));
        erased.add(id);
      };
      const replaying = replay(deployment, [id], { waitSeconds: 0, onProgress() {} });
      await Promise.allSettled([erasing(), replaying, attempt(event)]);
    }

    const waiting = async () =>
      (await stack.depth(stack.deployment.queue, [''])) + (await stack.depth(stack.deployment.outbox.queue, ['']));

    async function sender() {
      for (const event of events) {
        sent.set(event.mark, Object.assign(event, { replies: [] }));
        const tries = random() < 0.2 ? 1 : TRIES[event.source];
        for (let tried = 1; !(await attempt(event)) && tried < tries; tried++) await sleep(100 * tried);
        // A provider that never saw the reply sends again.
        if (random() < 0.15) await attempt(event);
        if (random() < 0.02) {
          count.forgeries++;
          expect(
            (await stack.post(event.source, story(-1, random, [event.source])[0].body, { key: 'forged' })).status,
          ).not.toBe(200);
        }
        if (random() < 0.1) amending.push(amendOrder(event).catch(() => {}));
        if (random() < 0.15) amending.push(raceErasure(event));
        // Senders that outran the queues would leave most events to be processed after the faults have stopped.
        if (random() < 0.1) while ((await waiting()) > 200) await sleep(500);
      }
    }

    /** Two minutes less a moment: what has only just been queued is not due. Deadlines are looked at after ten. */
    function sweepAhead(tick) {
      if (tick % 2 === 0 && injector.missing().some((name) => name.startsWith('sweep BatchGet'))) return -11 * tick;
      return injector.missing().length > 0 ? 2 : 1.8;
    }

    async function clock() {
      for (let tick = 1; going(); tick++) {
        if (injector.missing().some((name) => name.startsWith('consume Change')) || tick % 100 === 0)
          outageUntil = Date.now() + 400;
        for (const fn of ['verify', 'notify']) {
          if (injector.missing().some((name) => name.startsWith(`${fn} GetSecret`))) await stack.fn(fn).kill();
        }
        void stack.readmit({ limit: 30 }).catch(() => {});
        await Promise.race([stack.sweep(sweepAhead(tick)).catch(() => {}), sleep(1000)]);
        await sleep(700);
      }
    }

    await Promise.all([clock(), ...Array.from({ length: SENDERS }, sender)]);
    expect(injector.missing()).toEqual([]);
    expect(await waiting()).toBeLessThan(2000);

    // The faults stop, and the scheduled sweep alone must finish the work.
    stack.intercept = () => undefined;
    heard.faulty = false;
    await Promise.all(amending.map((each) => Promise.race([each, sleep(3000)])));
    await eventually(() => stack.readmit().catch(() => undefined));
    let minutes = 0;
    await eventually(async () => {
      await stack.quiet(stack.deployment.queue);
      await stack.quiet(stack.deployment.outbox.queue);
      minutes += 1000;
      return (await stack.sweep(minutes).catch(() => ({}))).queued === 0;
    }, 600);

    await Promise.all(amending);
    const everything = await stack.events();
    const log = everything.filter(({ type }) => type !== 'PAYHOOK_AMENDMENT');
    const amendments = await Promise.all(
      everything
        .filter((event) => !log.includes(event))
        .map(async ({ id }) => amendmentIn(id, (await storedEvent(stack.deployment, id)).body)),
    );
    expect(amendments.length).toBeGreaterThan(5);
    const stored = new Map(log.map((event) => [markOf(event), event]));
    const acknowledged = [...sent.values()].filter(({ replies }) => replies.length > 0);
    const sample = (list) => list.slice(0, 5);
    expect(stored.size).toBe(log.length);
    expect(
      sample(log.filter((event) => !sent.has(markOf(event)) || ['pending', 'failed'].includes(event.status))),
    ).toEqual([]);
    expect(
      sample(acknowledged.filter(({ mark, replies }) => replies.some(({ id }) => id !== stored.get(mark)?.id))),
    ).toEqual([]);
    expect(
      sample(acknowledged.filter(({ replies }) => replies.filter(({ result }) => result !== 'duplicate').length > 1)),
    ).toEqual([]);

    const held = [...sent.values()].filter(({ body }) => wrongKey.held.has(JSON.stringify(body)));
    expect(held.filter(({ replies }) => replies.length === 0).length).toBeGreaterThan(0);
    expect(sample(held.filter(({ mark }) => !stored.has(mark)))).toEqual([]);

    const orders = await stack.orders();
    expect(
      wrongOrders(
        expectedOrders(
          [...stored].map(([mark, { id }]) => ({ ...sent.get(mark), id })),
          amendments,
        ),
        orders,
      ),
    ).toEqual([]);

    expect(
      sample(
        orders.filter(
          (order) => !isDeepStrictEqual(heard.orders.get(order.orderId), JSON.parse(JSON.stringify(order))),
        ),
      ),
    ).toEqual([]);
    expect(
      sample(log.filter(({ id, status }) => !erased.has(id) && (status === 'logged') !== heard.events.has(id))),
    ).toEqual([]);
    const afterErasure = await Promise.all([...erased].map((id) => storedEvent(stack.deployment, id)));
    expect(afterErasure.map(({ body }) => body)).toEqual(Array(Math.max(erased.size, 3)).fill(undefined));

    const result = {
      seed: SEED,
      ...count,
      faults: injector.injected,
      acknowledged: acknowledged.length,
      stored: log.length,
      orders: orders.length,
    };
    process.stdout.write(`${JSON.stringify(result)}\n`);
  },
  300_000 + DELIVERIES * 60,
);
