import { setTimeout as sleep } from 'node:timers/promises';
import { PutSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { READ_INTERVAL_MS } from '../../../lambda/aws/keys/key-cache';
import { type Keyring, readKeyring, rotate, writeKeyring } from '../../../lambda/aws/keys/keyring';
import { getKeyring, readSecret } from '../../../lambda/aws/keys/secrets';
import { apiKeyIn } from '../../../lambda/shared/catching-up/api-key';
import { UserError } from '../../user-error';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Credentials, post } from './deliveries';

export async function credentialsOf(
  { secrets }: Deployment,
  { name, secretId }: Pick<DeployedSource, 'name' | 'secretId'>,
): Promise<Credentials> {
  const { key, basicAuth } = (await getKeyring(secrets, secretId)) ?? {};
  if (key) return { key, basicAuth };
  throw new UserError(`No key is set for ${name}. Run \`payhook secret set ${name}\`.`);
}

type SecretContents = Keyring & { readonly apiKey?: string };

/** Applies `change` to a secret's contents, and returns the contents as they were before. */
export async function changeKeyring(
  { secrets }: Deployment,
  secretId: string,
  change: (old: SecretContents) => SecretContents,
): Promise<SecretContents> {
  const secret = await readSecret(secrets, secretId);
  const old = { previous: [], ...readKeyring(secret), apiKey: apiKeyIn(secret) };
  await secrets.send(new PutSecretValueCommand({ SecretId: secretId, SecretString: writeKeyring(change(old)) }));
  return old;
}

/** Sets a new key. Earlier keys stay valid for `overlap` milliseconds. Returns true if there was no key before. */
export async function replaceKey(
  deployment: Deployment,
  secretId: string,
  key: string,
  overlap: number,
): Promise<boolean> {
  const old = await changeKeyring(deployment, secretId, (keyring) =>
    rotate(keyring, key, { now: Date.now(), overlap }),
  );
  return old.key === undefined;
}

/**
 * Waits until a source's first key works. A function that has just found no key does not look again for a few seconds.
 */
export async function untilKeyIsSeen({ local }: Deployment, { url }: DeployedSource): Promise<void> {
  // On AWS, the answer of one instance says nothing of the others.
  if (!local) return sleep(READ_INTERVAL_MS);
  const deadline = Date.now() + READ_INTERVAL_MS;
  while (Date.now() < deadline) {
    // An unsigned request gets 503 while the function has no key, and 401 once it has one.
    const reply = await post(url, Buffer.alloc(0), {}).catch(() => undefined);
    if (reply?.status === 401) return;
    await sleep(250);
  }
}
