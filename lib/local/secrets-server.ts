import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage } from 'node:http';
import { type Listening, listen, readBody, refuseBrowsers } from '../loopback';
import { LOCAL_REGION } from './client-config';
import type { DataFolder } from './data-folder';
import { ACCOUNT, type Template } from './template';

const FILE = 'secrets.json';
const MAX_REQUEST_BYTES = 1 << 20;
const ARN_PREFIX = `arn:aws:secretsmanager:${LOCAL_REGION}:${ACCOUNT}:secret:`;

interface SecretProperties {
  readonly GenerateSecretString?: {
    readonly SecretStringTemplate: string;
    readonly GenerateStringKey: string;
    readonly PasswordLength: number;
  };
}

interface Reply {
  readonly status: number;
  readonly body: object;
}

const errorReply = (status: number, type: string, message?: string): Reply => ({
  status,
  body: { __type: type, message },
});
const NOT_FOUND = errorReply(400, 'ResourceNotFoundException', 'The secret or its value was not found.');

/** Stands in for the two calls of Secrets Manager that payhook makes. The values are in a file in the data folder. */
export function startSecrets(template: Template, folder: DataFolder): Promise<Listening> {
  const secrets = template.resources<SecretProperties>('AWS::SecretsManager::Secret');
  for (const { id } of secrets) template.bind(id, ARN_PREFIX + id);
  const values = folder.read<Record<string, string>>(FILE) ?? {};
  function store(id: string, value: string): void {
    folder.write(FILE, { ...values, [id]: value });
    values[id] = value;
  }

  for (const { id, properties } of secrets) {
    if (!properties.GenerateSecretString || id in values) continue;
    const { SecretStringTemplate, GenerateStringKey, PasswordLength } = properties.GenerateSecretString;
    const password = randomBytes(PasswordLength).toString('hex').slice(0, PasswordLength);
    store(id, JSON.stringify({ ...JSON.parse(SecretStringTemplate), [GenerateStringKey]: password }));
  }

  async function answer(request: IncomingMessage): Promise<Reply> {
    const input = JSON.parse(String(await readBody(request, MAX_REQUEST_BYTES))) as {
      SecretId: string;
      SecretString: string;
    };
    const id = secrets.find((secret) => ARN_PREFIX + secret.id === input.SecretId)?.id;
    if (!id) return NOT_FOUND;
    switch (request.headers['x-amz-target']) {
      case 'secretsmanager.GetSecretValue':
        if (!(id in values)) return NOT_FOUND;
        return { status: 200, body: { ARN: input.SecretId, SecretString: values[id] } };
      case 'secretsmanager.PutSecretValue':
        store(id, input.SecretString);
        return { status: 200, body: { ARN: input.SecretId } };
      default:
        return errorReply(400, 'UnknownOperationException');
    }
  }

  const server = createServer(async (request, response) => {
    const { status, body } = await answer(request).catch(() => errorReply(500, 'InternalServiceError'));
    response.writeHead(status, { 'content-type': 'application/x-amz-json-1.1' }).end(JSON.stringify(body));
  });
  return listen(refuseBrowsers(server));
}
