import { createServer } from 'node:http';
import { MAX_BODY_BYTES } from '../lambda/domain/event';
import type { ProviderName } from '../lambda/providers/registry';
import { listen } from '../lib/loopback';
import { outboxOf } from '../lib/operator/stack/notifications';
import type { FunctionName } from '../lib/package-files';
import { ALL_SOURCES, apiEvent, refundBatch } from './deliveries';
import { inFreshProcess } from './fresh-process';
import { nextBatch, purge, withServers } from './servers';

/** The memory of `catch-up` is measured in catch-up.ts. */
type Measured = Exclude<FunctionName, 'catch-up'>;

/** Returns the body with as many elements as fit, padded to exactly the size limit. */
function largest(bodyOf: (count: number) => string): string {
  let count = 0;
  for (let step = MAX_BODY_BYTES; step >= 1; step /= 2)
    if (Buffer.byteLength(bodyOf(count + step)) <= MAX_BODY_BYTES) count += step;
  const body = bodyOf(count);
  return body + ' '.repeat(MAX_BODY_BYTES - Buffer.byteLength(body));
}

const settlement = (data: unknown): string => JSON.stringify({ event_type: 'PAYMENT_SETTLED', data });

function adyenBatch(count: number): string {
  const hmacSignature = 'x'.repeat(44);
  const item = (n: number): object => ({
    eventCode: 'AUTHORISATION',
    success: 'true',
    pspReference: `${n}`,
    amount: { value: 1, currency: 'EUR' },
    additionalData: { hmacSignature },
  });
  return JSON.stringify({
    notificationItems: Array.from({ length: count }, (_, n) => ({ NotificationRequestItem: item(n) })),
  });
}

interface WorstCase {
  readonly source: ProviderName;
  /** The number of such bodies in the batch. Ten is the most that Lambda passes to the consumer at once. */
  readonly copies: number;
  bodyOf(count: number, copy: number): string;
}

/** The bodies with many orders have only one copy, because they take minutes. */
const WORST_CASES: Readonly<Record<string, WorstCase>> = {
  mostOrders: { source: 'eximpe', copies: 1, bodyOf: (count) => refundBatch(count, String) },
  mostRefundsOfOneOrder: { source: 'eximpe', copies: 10, bodyOf: (count) => refundBatch(count, () => 'one') },
  mostJsonValues: {
    source: 'eximpe',
    copies: 10,
    bodyOf: (count, copy) => settlement([copy, ...Array(count).fill({})]),
  },
  longestNotification: { source: 'eximpe', copies: 10, bodyOf: (count, copy) => settlement(copy + '🧾'.repeat(count)) },
  mostSignedItems: { source: 'adyen', copies: 1, bodyOf: adyenBatch },
};

/** Sizes the heap as Lambda's bootstrap does. By default, V8 would size it by this machine's memory. */
export function heapFlags(memoryMb: number): string[] {
  const young = Math.floor(memoryMb / 10);
  return [`--max-semi-space-size=${Math.floor(young / 2)}`, `--max-old-space-size=${memoryMb - young}`];
}

/** Measures each function's peak resident memory over the worst cases, in fresh processes and with every provider. */
export async function measureMemory(): Promise<{ peakMemoryMb: Record<Measured, number> }> {
  const store = await listen(createServer((request, response) => request.resume().on('end', () => response.end())));
  const peakMemoryMb = { verify: 0, consume: 0, sweep: 0, notify: 0 };
  for (const { source, copies, bodyOf } of Object.values(WORST_CASES)) {
    await withServers({ sources: ALL_SOURCES, notify: { url: store.url } }, async ({ deployment, definition }) => {
      async function run(name: Measured, event: object): Promise<void> {
        const { peakMb } = await inFreshProcess(definition(name), [event], {
          flags: heapFlags(definition(name).memoryMb),
        });
        peakMemoryMb[name] = Math.max(peakMemoryMb[name], peakMb);
      }
      const { queue } = outboxOf(deployment);
      for (let copy = 0; copy < copies; copy++) {
        const body = largest((count) => bodyOf(count, copy));
        await run('verify', apiEvent(source, body));
      }
      await run('consume', await nextBatch(deployment.queue, 10));
      await purge(queue);
      await run('sweep', { time: new Date(Date.now() + 600_000).toISOString() });
      await run('notify', await nextBatch(queue, 10));
    });
  }
  await store.close();
  return { peakMemoryMb };
}
