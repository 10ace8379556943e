import { activeKeys, type Keyring } from '../aws/keys/keyring';
import { headerNameFault, headerValueFault, signingKeyOf } from '../aws/keys/notify-secret';
import type { Notification } from '../aws/outbox/notification';
import { hmac } from '../providers/kit/hmac';
import { TryLater } from '../shared/work-batch';

/** The store's 410: it wants no more. */
export class Gone extends Error {}

/** Posts as Standard Webhooks has it, with one signature for each key. Throws unless the store answers 2xx. */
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
  // The command checks them too, but a secret can be edited by hand.
  const own = Object.entries(keyring?.headers ?? {}).map(([name, value]): [string, string] => [
    name.toLowerCase(),
    value,
  ]);
  if (own.some(([name, value]) => headerNameFault(name) ?? headerValueFault(value)))
    throw new Error('the notify secret has a header that cannot be sent: run payhook secret set notify --header NAME');

  const response = await fetch(url, {
    method: 'POST',
    body,
    headers: {
      'content-type': 'application/json',
      'user-agent': 'payhook',
      // A kept connection can die while the instance is frozen, and fetch would not know.
      connection: 'close',
      ...Object.fromEntries(own),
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
  // Never read: it could be endless, or repeat the order into a log.
  await response.body?.cancel().catch(() => {});
  if (response.ok) return response.status;
  const reason = `the store answered ${response.status}`;
  throw response.status === 410
    ? new Gone(reason)
    : new TryLater(reason, secondsIn(response.headers.get('retry-after') ?? ''));
}

/** `Retry-After` is a number of seconds or a date. */
function secondsIn(header: string): number {
  const seconds = /^\d+$/.test(header)
    ? Number(header)
    : (Date.parse(header.endsWith('GMT') ? header : `${header} GMT`) - Date.now()) / 1000;
  return Math.ceil(seconds) || 0;
}
