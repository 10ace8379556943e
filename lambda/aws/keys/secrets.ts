import { GetSecretValueCommand, type SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { type Keyring, readKeyring } from './keyring';

/** A secret with no value yet, or deleted; and one that is scheduled for deletion. */
const NO_VALUE = ['ResourceNotFoundException', 'InvalidRequestException'];

export async function readSecret(client: SecretsManagerClient, secretId: string): Promise<string | undefined> {
  try {
    return (await client.send(new GetSecretValueCommand({ SecretId: secretId }))).SecretString;
  } catch (error) {
    if (error instanceof Error && NO_VALUE.includes(error.name)) return undefined;
    throw error;
  }
}

/** Null where the secret holds no key. */
export async function getKeyring(client: SecretsManagerClient, secretId: string): Promise<Keyring | null> {
  return readKeyring(await readSecret(client, secretId));
}
