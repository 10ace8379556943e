import { GetSecretValueCommand, type SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { type Keyring, readKeyring } from './keyring';

/** The first error means that the secret has no value yet or is deleted, and the second that it is due for deletion. */
const NO_VALUE = ['ResourceNotFoundException', 'InvalidRequestException'];

export async function readSecret(client: SecretsManagerClient, secretId: string): Promise<string | undefined> {
  try {
    return (await client.send(new GetSecretValueCommand({ SecretId: secretId }))).SecretString;
  } catch (error) {
    if (error instanceof Error && NO_VALUE.includes(error.name)) return undefined;
    throw error;
  }
}

/** Returns null if the secret has no usable value. */
export async function getKeyring(client: SecretsManagerClient, secretId: string): Promise<Keyring | null> {
  return readKeyring(await readSecret(client, secretId));
}
