import { likelyEndpoint } from '../aws/client/connections';
import { connectAhead, reconnect } from '../aws/client/http-handler';
import { FIRST_PROVIDERS } from '../providers/registry';
import { byDeadline } from '../runtime/concurrency';
import { once } from '../runtime/environment';
import type { GuardedSource } from './authenticate';

/** Each is a call at every cold start, so a stack with many sources reads no more than the default one. */
const KEYS_READ_AHEAD = 3;
/** It counts against the time that a provider waits. What is not done by then goes on, or is done again by the request. */
const WAIT_MS = 500;

const logAndQueue = once(() => [likelyEndpoint('DYNAMODB'), likelyEndpoint('SQS')]);

/** Connects and reads keys side by side while Lambda initializes the function, when it has a whole core. It never fails. */
export async function warmUp(sources: readonly GuardedSource[]): Promise<void> {
  const first: unknown[] = Object.values(FIRST_PROVIDERS);
  const favoured = sources.toSorted((a, b) => Number(first.includes(b.provider)) - Number(first.includes(a.provider)));
  const ahead = favoured.slice(0, KEYS_READ_AHEAD);
  const urls = [...ahead.map(() => likelyEndpoint('SECRETS_MANAGER')), ...logAndQueue()];
  const readKeys = (): Promise<unknown> => Promise.all(ahead.map(({ keys }) => keys.readAhead()));
  const deadline = Date.now() + WAIT_MS;
  await byDeadline(deadline, connectAhead(urls, readKeys, deadline)).catch(() => {});
}

/** After an idle spell, shakes hands with the log and the queue while the key is read and the signature checked. */
export function stayWarm(): void {
  reconnect(logAndQueue());
}
