import { createServer } from 'node:http';
import { MAX_BODY_BYTES } from '../lambda/domain/event';
import type { ProviderName } from '../lambda/providers/registry';
import { listen } from '../lib/loopback';
import { outboxOf } from '../lib/operator/stack/notifications';
import type { FunctionName } from '../lib/package-files';
import { ALL_SOURCES, apiEvent, refundBatch } from './deliveries';
import { inFreshProcess } from './fresh-process';
import { nextBatch, purge, withServers } from './servers';

/** `catch-up` has a part of its own. */
type Measured = Exclude<FunctionName, 'catch-up'>;

/** The body with as many elements as fit, padded to exactly the limit. */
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

/** The most orders, the most refunds of one order, the most JSON values, the longest notification and the most signed items. */
const BODIES: readonly [ProviderName, (count: number, copy: number) => string][] = [
  ['eximpe', (count) => refundBatch(count, String)],
  ['eximpe', (count) => refundBatch(count, () => 'one')],
  ['eximpe', (count, copy) => settlement([copy, ...Array(count).fill({})])],
  ['eximpe', (count, copy) => settlement(copy + '🧾'.repeat(count))],
  ['adyen', adyenBatch],
];
/** A batch that Lambda can hand over at once. The bodies with many orders are left at one, for they take minutes. */
const COPIES = [1, 10, 10, 10, 1];

/** As Lambda's bootstrap sizes the heap. Left alone, V8 sizes it by this machine's memory. */
export function heapFlags(memoryMb: number): string[] {
  const young = Math.floor(memoryMb / 10);
  return [`--max-semi-space-size=${Math.floor(young / 2)}`, `--max-old-space-size=${memoryMb - young}`];
}

/** Each function's highest resident memory over the bodies, each in a fresh process, in a stack with every provider. */
export async function measureMemory(): Promise<{ peakMemoryMb: Record<Measured, number> }> {
  const store = await listen(createServer((request, response) => request.resume().on('end', () => response.end())));
  const peakMemoryMb = { verify: 0, consume: 0, sweep: 0, notify: 0 };
  for (const [n, [source, bodyOf]] of BODIES.entries()) {
    await withServers({ sources: ALL_SOURCES, notify: { url: store.url } }, async ({ deployment, definition }) => {
      async function run(name: Measured, event: object): Promise<void> {
        const { peakMb } = await inFreshProcess(definition(name), [event], {
          flags: heapFlags(definition(name).memoryMb),
        });
        peakMemoryMb[name] = Math.max(peakMemoryMb[name], peakMb);
      }
      const { queue } = outboxOf(deployment);
      for (let copy = 0; copy < (COPIES[n] ?? 1); copy++)
        await run(
          'verify',
          apiEvent(
            source,
            largest((count) => bodyOf(count, copy)),
          ),
        );
      await run('consume', await nextBatch(deployment.queue, 10));
      await purge(queue);
      await run('sweep', { time: new Date(Date.now() + 600_000).toISOString() });
      await run('notify', await nextBatch(queue, 10));
    });
  }
  await store.close();
  return { peakMemoryMb };
}
