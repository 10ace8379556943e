import { likelyEndpoint } from '../aws/client/connections';
import { prewarmConnections, reconnect } from '../aws/client/http-handler';
import { FIRST_PROVIDERS } from '../providers/registry';
import { byDeadline } from '../runtime/concurrency';
import { once } from '../runtime/environment';
import type { GuardedSource } from './authenticate';

/**
 * Each key costs a call at every cold start, so a stack with many sources reads no more keys than the default stack
 * does.
 */
const KEYS_READ_AHEAD = 3;
/**
 * The warm-up counts against the time that a provider waits, so it gets only this long. Unfinished work goes on in the
 * background, or the first request does it again.
 */
const WAIT_MS = 500;

const logAndQueue = once(() => [likelyEndpoint('DYNAMODB'), likelyEndpoint('SQS')]);

/**
 * Opens connections and reads keys side by side while Lambda initializes the function, which then has a whole core. It
 * never fails.
 */
export async function warmUp(sources: readonly GuardedSource[]): Promise<void> {
  const firstProviders: unknown[] = Object.values(FIRST_PROVIDERS);
  const priorityOf = ({ provider }: GuardedSource): number => (firstProviders.includes(provider) ? 0 : 1);
  const ahead = sources.toSorted((a, b) => priorityOf(a) - priorityOf(b)).slice(0, KEYS_READ_AHEAD);
  const urls = [...ahead.map(() => likelyEndpoint('SECRETS_MANAGER')), ...logAndQueue()];
  const readKeys = (): Promise<unknown> => Promise.all(ahead.map(({ keys }) => keys.readAhead()));
  const deadline = Date.now() + WAIT_MS;
  await byDeadline(deadline, prewarmConnections(urls, readKeys, deadline)).catch(() => {});
}

/**
 * Reconnects to the log and the queue if the instance has been idle, so that the handshakes run while the key is read
 * and the signature is checked.
 */
export function stayWarm(): void {
  reconnect(logAndQueue());
}
