import { setTimeout as sleep } from 'node:timers/promises';
import { mapLimited } from '../lambda/runtime/concurrency';
import type { LogLine } from '../lambda/runtime/telemetry';
import { startLocalStack } from '../lib/local/local-stack';
import { localDeployment } from '../lib/operator/stack/deployment';
import { ebpBody, signedHeaders } from './deliveries';
import { checkAnswer, inScratchFolder } from './fresh-process';
import { setKeys } from './servers';
import { timed } from './statistics';

const EVENTS = 10_000;
const SENDERS = 16;
const TIMEOUT_MS = 600_000;

/** Times the whole local stack, from the first HTTP request until the last event is applied. */
export function measureThroughput(): Promise<{ eventsPerSecond: number }> {
  return inScratchFolder(async (data) => {
    let applied = 0;
    const onLog = (line: string): void => {
      if ((JSON.parse(line) as LogLine).outcome === 'applied') applied++;
    };
    const stack = await startLocalStack({ config: {}, data, port: 0, onLog, onError: console.error });
    try {
      await setKeys(localDeployment(stack));
      const bodies = Array.from({ length: EVENTS }, () => ebpBody('CAPTURED'));
      const milliseconds = await timed(async () => {
        await mapLimited(bodies, SENDERS, async (body) => {
          const response = await fetch(`${stack.url}/webhooks/ebp`, {
            method: 'POST',
            body,
            headers: signedHeaders('ebp', body),
          });
          checkAnswer({ statusCode: response.status, body: await response.text() });
        });
        for (const end = Date.now() + TIMEOUT_MS; applied < EVENTS; await sleep(20)) {
          if (Date.now() > end) throw new Error(`only ${applied} of ${EVENTS} events were applied`);
        }
      });
      return { eventsPerSecond: EVENTS / (milliseconds / 1000) };
    } finally {
      await stack.stop();
    }
  });
}
