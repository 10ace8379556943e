import { addOnce, markProcessed } from '../lambda/aws/log/event-log';
import { getSweeperState } from '../lambda/aws/log/sweeper-state';
import { normalize } from '../lambda/providers/kit/normalize';
import { FIRST_PROVIDERS } from '../lambda/providers/registry';
import { mapLimited } from '../lambda/runtime/concurrency';
import { ebpBody } from './deliveries';
import { withServers } from './servers';
import { timed } from './statistics';

const EVENTS = 100_000;
const MAX_SWEEPS = 200;

export interface Expiry {
  readonly events: number;
  /** The number of sweeps until expiry has caught up. On AWS, one runs each minute. */
  readonly sweeps: number;
  readonly longestSweepSeconds: number;
  readonly caughtUpSweepMs: number;
}

/** Switches expiry on over a log whose bodies are all due, and sweeps until it has caught up. */
export function measureExpiry(): Promise<Expiry> {
  return withServers({ bodyRetentionDays: 1 }, async ({ deployment: { log }, start }) => {
    const source = { name: 'ebp', provider: FIRST_PROVIDERS.ebp, settings: FIRST_PROVIDERS.ebp.defaults };
    const timeOf = (n: number): string => new Date(Date.UTC(2025, 0, 1, 0, 0, n)).toISOString();
    await mapLimited([...Array(EVENTS).keys()], 16, async (n) => {
      const body = { bytes: Buffer.from(ebpBody('CAPTURED')), charset: null };
      const event = normalize(source, body);
      await addOnce(log, event, { body, receivedAt: timeOf(n), requestId: 'filler', origin: 'webhook', real: true });
      await markProcessed(log, { id: event.id, generation: 0 }, event, { notificationPending: false });
    });

    const sweep = start('sweep');
    async function caughtUp(): Promise<boolean> {
      const reachedByShard = Object.values((await getSweeperState(log)).expiredUpTo ?? {});
      return reachedByShard.length === log.shards && reachedByShard.every((reached) => reached > timeOf(EVENTS));
    }
    const times: number[] = [];
    while (!(await caughtUp())) {
      times.push(await timed(() => sweep.invoke({})));
      if (times.length > MAX_SWEEPS) throw new Error('expiry does not catch up');
    }
    const caughtUpSweepMs = await timed(() => sweep.invoke({}));
    return { events: EVENTS, sweeps: times.length, longestSweepSeconds: Math.max(...times) / 1000, caughtUpSweepMs };
  });
}
