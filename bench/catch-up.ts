import { createServer } from 'node:http';
import { recordCatchUp } from '../lambda/aws/log/catch-up-state';
import { listen } from '../lib/loopback';
import { changeKeyring } from '../lib/operator/sources/keys';
import { sourceNamed } from '../lib/operator/stack/deployment';
import { stripeOrderBodies } from './deliveries';
import { inFreshProcess } from './fresh-process';
import { heapFlags } from './memory';
import { purge, withServers } from './servers';

const SIZES = [10_000, 100_000];
const HOUR = 3_600_000;

/** Measures the peak memory of the scheduled function, in one process, over a list in which every event is new. */
export async function measureCatchUp(): Promise<{ catchUpPeakMb: Record<string, number> }> {
  const catchUpPeakMb: Record<string, number> = {};
  for (const size of SIZES) {
    const created = Math.floor((Date.now() - HOUR) / 1000);
    const list = await listen(
      createServer(({ url = '' }, response) => {
        const next = Number(/starting_after=evt_(\d+)/.exec(url)?.[1] ?? -1) + 1;
        const events = Array.from({ length: 25 }, (_, n) => stripeOrderBodies(String(next + n), created)).flat();
        response.end(`{"has_more":${4 * next + events.length < size},"data":[${events.join()}]}`);
      }),
    );
    const sources = { stripe: { provider: 'stripe', catchUpEvery: '1h', apiUrl: list.url } };
    await withServers({ sources }, async ({ deployment, definition }) => {
      await changeKeyring(deployment, sourceNamed(deployment, 'stripe').secretId, (old) => ({
        ...old,
        apiKey: 'rk_1',
      }));
      const from = new Date(Date.now() - 2 * HOUR).toISOString();
      await recordCatchUp(deployment.log, 'stripe', { from, upTo: from });
      // Nothing consumes the messages here, and the local queue is slow when it is long.
      const emptying = setInterval(() => purge(deployment.queue), 2000);
      const bundle = definition('catch-up');
      const { peakMb, log } = await inFreshProcess(bundle, [{}], {
        flags: heapFlags(bundle.memoryMb),
        check() {},
      }).finally(() => clearInterval(emptying));
      if (!log.includes(`"${size} fetched"`)) throw new Error(`not every event was fetched: ${log}`);
      catchUpPeakMb[size] = peakMb;
    }).finally(list.close);
  }
  return { catchUpPeakMb };
}
