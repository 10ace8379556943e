import { activeKeys, type Keyring } from '../aws/keys/keyring';
import { headerNameFault, headerValueFault, signingKeyOf } from '../aws/keys/notify-secret';
import type { Notification } from '../aws/outbox/notification';
import { hmac } from '../providers/kit/hmac';
import { TryLater } from '../shared/work-batch';

/** The store answered 410, which asks payhook to stop trying. */
export class Gone extends Error {}

/**
 * Posts a notification in the Standard Webhooks format, with one signature for each active key. Returns the status, and
 * throws unless it is 2xx.
 */
export async function postNotification(
  url: string,
  { id, body }: Pick<Notification, 'id' | 'body'>,
  keyring: Keyring | null,
  timeoutSeconds = 15,
): Promise<number> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const signatures = activeKeys(keyring, Date.now())
    .flatMap((key) => signingKeyOf(key) ?? [])
    .map((key) => `v1,${hmac(key, [`${id}.${timestamp}.`, body]).toString('base64')}`);
  if (signatures.length === 0) throw new Error('the notify secret holds no whsec_ key: run payhook secret set notify');
  // `payhook secret` checks the headers too, but a secret can be edited by hand.
  const extraHeaders = Object.entries(keyring?.headers ?? {}).map(([name, value]): [string, string] => [
    name.toLowerCase(),
    value,
  ]);
  if (extraHeaders.some(([name, value]) => headerNameFault(name) ?? headerValueFault(value)))
    throw new Error('the notify secret has a header that cannot be sent: run payhook secret set notify --header NAME');

  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: {
      'content-type': 'application/json',
      'user-agent': 'payhook',
      // A kept-alive connection can die while the instance is frozen, and fetch would not notice.
      connection: 'close',
      ...Object.fromEntries(extraHeaders),
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': signatures.join(' '),
    },
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutSeconds * 1000),
  }).catch(({ name, cause }: Error) => {
    if (name === 'TimeoutError') throw new Error(`the store did not answer within ${timeoutSeconds} s`);
    throw new Error(`the store cannot be reached: ${(cause as NodeJS.ErrnoException | undefined)?.code ?? name}`);
  });
  // The body is never read, because it could be endless, or could echo the order into a log.
  await response.body?.cancel().catch(() => {});
  if (response.ok) return response.status;
  const reason = `the store answered ${response.status}`;
  if (response.status === 410) throw new Gone(reason);
  throw new TryLater(reason, retryAfterSeconds(response.headers.get('retry-after') ?? ''));
}

/** Reads `Retry-After`, which is a number of seconds or a date. Returns 0 if the header is unreadable. */
function retryAfterSeconds(header: string): number {
  if (/^\d+$/.test(header)) return Number(header);
  const retryAt = Date.parse(header.endsWith('GMT') ? header : `${header} GMT`);
  return Math.ceil((retryAt - Date.now()) / 1000) || 0;
}
