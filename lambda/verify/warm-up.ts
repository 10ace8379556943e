import { likelyEndpoint } from '../aws/client/connections';
import { connectAhead } from '../aws/client/http-handler';
import { FIRST_PROVIDERS } from '../providers/first-providers';
import { byDeadline } from '../runtime/concurrency';
import type { GuardedSource } from './authenticate';

/** Each is a call at every cold start, so a stack with many sources reads no more than the default one. */
const KEYS_READ_AHEAD = 3;
/** It counts against the time that a provider waits. What is not done by then goes on, or is done again by the request. */
const WAIT_MS = 500;

/** Connects and reads keys side by side while Lambda initializes the function, when it has a whole core. It never fails. */
export async function warmUp(sources: readonly GuardedSource[]): Promise<void> {
  const first: unknown[] = Object.values(FIRST_PROVIDERS);
  const favoured = sources.toSorted((a, b) => Number(first.includes(b.provider)) - Number(first.includes(a.provider)));
  const ahead = favoured.slice(0, KEYS_READ_AHEAD);
  const services = [...ahead.map(() => 'SECRETS_MANAGER' as const), 'DYNAMODB', 'SQS'] as const;
  const readKeys = (): Promise<unknown> => Promise.all(ahead.map(({ keys }) => keys.readAhead()));
  await byDeadline(Date.now() + WAIT_MS, connectAhead(services.map(likelyEndpoint), WAIT_MS, readKeys)).catch(() => {});
}
