import type { EventList } from '../../providers/kit/event-list';

const TIMEOUT_SECONDS = 15;
const MAX_REPLY_MB = 20;
/**
 * The seconds to wait before each retry, after a 429 or 5xx and after no answer. `Retry-After` can lengthen the first
 * kind.
 */
const WAITS = { busy: [0.5, 1, 2, 4, 8], noAnswer: [0.5] };
/** The longest `Retry-After` that is obeyed. It is long enough for Paddle, which blocks a caller for a minute. */
const LONGEST_WAIT_SECONDS = 90;

/** The provider's API did not return a page. The message contains neither the key nor any of the provider's text. */
export class ApiError extends Error {
  constructor(
    message: string,
    readonly status?: number,
    /** The seconds to wait before each retry. The list is empty if a retry cannot help. */
    readonly waits: readonly number[] = [],
  ) {
    super(message);
  }
}

export interface Api {
  readonly list: EventList;
  readonly url: string;
  readonly key: string;
  /** No wait goes past this time. */
  readonly deadline: number;
}

/** Returns the text of one reply. It waits and tries again after a 429, a 5xx or no answer. */
export async function get(api: Api, path: string): Promise<string> {
  for (let tries = 0; ; tries++) {
    try {
      return await getOnce(api, path);
    } catch (error) {
      const wait = error instanceof ApiError ? error.waits[tries] : undefined;
      if (wait === undefined || Date.now() + wait * 1000 > api.deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, wait * 1000));
    }
  }
}

async function getOnce({ list, url, key }: Api, path: string): Promise<string> {
  const api = `${list.title}'s API`;
  try {
    const response = await fetch(url.replace(/\/+$/, '') + path, {
      // A kept-alive connection can die while the instance is frozen, and fetch would not notice.
      headers: {
        authorization: `Bearer ${key}`,
        accept: 'application/json',
        'user-agent': 'payhook',
        connection: 'close',
      },
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
    if (response.ok) return await textOf(response, api);
    // The body of an error is never read, because it can echo the key.
    await response.body?.cancel().catch(() => {});
    throw refusalOf(response, list);
  } catch (error) {
    if (error instanceof ApiError) throw error;
    const { name, cause } = error as Error;
    if (name === 'TimeoutError')
      throw new ApiError(`${api} did not answer within ${TIMEOUT_SECONDS} s`, undefined, WAITS.noAnswer);
    const code = (cause as NodeJS.ErrnoException | undefined)?.code ?? name;
    throw new ApiError(`${api} cannot be reached: ${code}`, undefined, WAITS.noAnswer);
  }
}

async function textOf({ body }: Response, api: string): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MAX_REPLY_MB * 1e6) throw new ApiError(`the reply of ${api} is too large: over ${MAX_REPLY_MB} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function refusalOf({ status, headers }: Response, { title, permission }: EventList): ApiError {
  const answered = `${title}'s API answered ${status}`;
  if (status === 401) return new ApiError(`${answered}: the API key is wrong, or has been revoked`, status);
  if (status === 403)
    return new ApiError(`${answered}: the API key is wrong, or lacks the permission ${permission}`, status);
  if (status < 400) return new ApiError(`${answered}, a redirect, which is not followed. Check apiUrl`, status);
  if (status !== 429 && status < 500) return new ApiError(`${answered}. Check apiUrl, if the source has one`, status);
  const retryAfter = Math.min(Number(headers.get('retry-after')) || 0, LONGEST_WAIT_SECONDS);
  const waits = WAITS.busy.map((wait) => Math.max(wait, retryAfter));
  return new ApiError(`${answered}, and goes on doing so. Try again later`, status, waits);
}
