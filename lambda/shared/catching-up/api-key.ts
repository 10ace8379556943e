import type { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { readSecret } from '../../aws/keys/secrets';
import type { EventList } from '../../providers/kit/event-list';

// A source's secret has the API key beside the keyring. It is read separately, so that `verify` never keeps it.

export function apiKeyIn(secret: string | undefined): string | undefined {
  try {
    const { apiKey } = JSON.parse(secret ?? '') as { apiKey?: unknown };
    return typeof apiKey === 'string' ? apiKey : undefined;
  } catch {
    return undefined;
  }
}

export async function getApiKey(client: SecretsManagerClient, secretId: string): Promise<string | undefined> {
  return apiKeyIn(await readSecret(client, secretId));
}

/** Returns why the key cannot be used with these settings, or undefined if it can. The message never quotes the key. */
export function apiKeyFault(
  key: string,
  list: EventList,
  { live, apiUrl }: { readonly live?: boolean; readonly apiUrl?: string },
): string | undefined {
  // If `fetch` cannot send a header, its error quotes the value, which would reveal the key.
  if (!/^[!-~]+$/.test(key)) return 'has a space, or a character that no API key has';
  if (/^(whsec_|pdl_ntfset_)/.test(key)) return "is the webhook's secret, and no API key";
  if (live === true && list.testKey.test(key)) return 'is a test key, and the source is live';
  if (live === false && list.liveKey.test(key)) return 'is a live key, and the source is not live';
  const wrongHost = list.testUrl && apiUrl === undefined && list.testKey.test(key);
  return wrongHost ? `is a test key, so the source needs "apiUrl": "${list.testUrl}"` : undefined;
}
