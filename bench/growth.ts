import { take } from '../lambda/aws/client/index-reads';
import { addOnce } from '../lambda/aws/log/event-log';
import { findOrders } from '../lambda/aws/orders/order-queries';
import { commitRevision } from '../lambda/aws/orders/order-store';
import { listUnder } from '../lambda/aws/orders/references';
import { foldOrder } from '../lambda/domain/fold/fold-order';
import { normalize } from '../lambda/providers/kit/normalize';
import type { ProviderName } from '../lambda/providers/registry';
import { mapLimited } from '../lambda/runtime/concurrency';
import { listEvents } from '../lib/operator/events/events';
import { needingAttention } from '../lib/operator/orders/attention';
import { sourceNamed } from '../lib/operator/stack/deployment';
import { ALL_SOURCES, apiEvent, ebpBody, newOrderId, refundBatch, sampleBody } from './deliveries';
import { checkAnswer } from './fresh-process';
import { nextBatch, purge, type Servers, withServers } from './servers';
import { median, medianOf, timed } from './statistics';

/** The milliseconds that something takes at the usual size and at ten times that size. */
interface Pair {
  readonly sizes: readonly number[];
  readonly ms: readonly number[];
}

type Figure =
  | 'replyPerRefund'
  | 'applyPerRefund'
  | 'applyByHistory'
  | 'replyByLog'
  | 'listByLog'
  | 'applyByStripeHistory'
  | 'findByOrders'
  | 'attentionByOrders';

interface Pipeline {
  reply(source: ProviderName, body: string): Promise<number>;
  apply(): Promise<number>;
}

function pipelineOf({ deployment, start }: Servers): Pipeline {
  const verify = start('verify');
  const consume = start('consume');
  return {
    reply(source, body) {
      const event = apiEvent(source, body);
      return timed(() => verify.invoke(event).then(checkAnswer));
    },
    async apply() {
      const batch = await nextBatch(deployment.queue);
      return timed(() => consume.invoke(batch).then(checkAnswer));
    },
  };
}

async function bySize(
  sizes: readonly number[],
  measure: (size: number) => Promise<[number, number]>,
): Promise<[Pair, Pair]> {
  const results: [number, number][] = [];
  for (const size of sizes) results.push(await measure(size));
  return [
    { sizes, ms: results.map(([first]) => first) },
    { sizes, ms: results.map(([, second]) => second) },
  ];
}

function timeRefundBatches({ reply, apply }: Pipeline): Promise<[Pair, Pair]> {
  return bySize([100, 1000], async (size) => {
    const replies: number[] = [];
    const applying = await medianOf(7, async () => {
      replies.push(await reply('eximpe', refundBatch(size, newOrderId)));
      return apply();
    });
    return [median(replies) / size, applying / size];
  });
}

async function timeByHistory(
  { reply, apply }: Pipeline,
  source: ProviderName,
  bodyOf: (orderId: string, second: number) => string,
): Promise<Pair> {
  const sizes = [20, 200];
  const ms: number[] = [];
  for (const size of sizes) {
    const timeLastEvent = async (orderId: string): Promise<number> => {
      let time = 0;
      for (let second = 0; second < size; second++) time = await reply(source, bodyOf(orderId, second)).then(apply);
      return time;
    };
    ms.push(await medianOf(5, () => timeLastEvent(newOrderId())));
  }
  return { sizes, ms };
}

function timeByLogSize({ deployment }: Servers, { reply }: Pipeline): Promise<[Pair, Pair]> {
  const source = sourceNamed(deployment, 'ebp');
  const REPLIES = 500;
  let stored = 0;
  return bySize([10_000, 100_000], async (size) => {
    await mapLimited(Array(size - stored).fill(0), 16, () => {
      const body = { bytes: Buffer.from(ebpBody('CAPTURED')), charset: null };
      return addOnce(deployment.log, normalize(source, body), {
        body,
        receivedAt: new Date().toISOString(),
        requestId: 'filler',
        origin: 'webhook',
        real: true,
      });
    });
    stored = size + REPLIES;
    const replying = await medianOf(REPLIES, () => reply('ebp', ebpBody('CAPTURED')));
    await purge(deployment.queue);
    return [replying, await medianOf(100, () => timed(() => take(listEvents(deployment, {}, 51), 51)))];
  });
}

/** Every order has a reference, and one in twenty has an anomaly. */
function timeLookUps({ deployment: { orders, sources } }: Servers): Promise<[Pair, Pair]> {
  let stored = 0;
  return bySize([2000, 20_000], async (size) => {
    await mapLimited(Array(size - stored).fill(0), 16, async () => {
      const order = { source: 'eximpe', orderId: String(stored++) };
      const money = { id: 'P', at: null, amount: '1.00', currency: 'INR', reference: `ref ${order.orderId}` };
      const state = foldOrder([
        stored % 20 === 0 ? { ...money, kind: 'refund', state: 'refunded' } : { ...money, kind: 'capture' },
      ]);
      await listUnder(orders, order, 'reference', money.reference);
      await commitRevision(
        orders,
        order,
        { revision: 0, state },
        { state, version: 1, changedAt: new Date().toISOString(), notificationPending: false },
      );
    });
    async function timeToGet(count: number, look: (n: number) => Promise<unknown[]>): Promise<number> {
      return medianOf(100, (n) =>
        timed(async () => {
          if ((await look(n)).length !== count) throw new Error('a look-up gave the wrong orders');
        }),
      );
    }
    return [
      await timeToGet(1, (n) => findOrders(orders, `ref ${n}`, [...sources.keys()], { aliases: true })),
      await timeToGet(51, async () => (await needingAttention(orders, {}, 51)).anomalies),
    ];
  });
}

export async function measureGrowth(): Promise<{ growth: Record<Figure, Pair> }> {
  const [[replyPerRefund, applyPerRefund], applyByHistory, applyByStripeHistory] = await withServers(
    { sources: ALL_SOURCES },
    async (servers) => {
      const pipeline = pipelineOf(servers);
      // This delivery is not counted. It warms up the functions and the servers.
      await pipeline.reply('eximpe', refundBatch(1000, newOrderId)).then(pipeline.apply);
      return [
        await timeRefundBatches(pipeline),
        await timeByHistory(pipeline, 'ebp', (orderId, second) => ebpBody('REFUNDED', orderId, second)),
        await timeByHistory(pipeline, 'stripe', (orderId, second) =>
          sampleBody('stripe', 'refund', orderId, second).replace('"re_', `"re_${second}`),
        ),
      ] as const;
    },
  );
  const [replyByLog, listByLog] = await withServers({}, (servers) => timeByLogSize(servers, pipelineOf(servers)));
  const [findByOrders, attentionByOrders] = await withServers({}, timeLookUps);
  return {
    growth: {
      replyPerRefund,
      applyPerRefund,
      applyByHistory,
      applyByStripeHistory,
      findByOrders,
      attentionByOrders,
      replyByLog,
      listByLog,
    },
  };
}
