import { PutSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { DeleteMessageCommand, PurgeQueueCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import type { Queue } from '../lambda/aws/client/queue';
import type { PayhookProps } from '../lib/config/config';
import { type Endpoints, lambdaEnvironment } from '../lib/local/client-config';
import { DataFolder } from '../lib/local/data-folder';
import { startDynamoDb } from '../lib/local/dynamodb-server';
import { recordOf } from '../lib/local/event-source';
import { type FunctionDefinition, LocalFunction } from '../lib/local/local-function';
import { startSecrets } from '../lib/local/secrets-server';
import { startSqs } from '../lib/local/sqs-server';
import { openTableFiles } from '../lib/local/table-files';
import { Template } from '../lib/local/template';
import { functionsIn } from '../lib/local/wiring';
import { type Deployment, localDeployment } from '../lib/operator/stack/deployment';
import type { FunctionName } from '../lib/package-files';
import { KEY } from './deliveries';
import { inScratchFolder } from './fresh-process';

/** The embedded servers with the template's resources. No poller or schedule runs to disturb a measurement. */
export interface Servers {
  readonly deployment: Deployment;
  readonly endpoints: Endpoints;
  readonly template: Template;
  definition(name: FunctionName, endpoints?: Endpoints): FunctionDefinition;
  /** Starts the deployed bundle in a thread, which ends with the servers. */
  start(name: FunctionName, endpoints?: Endpoints): LocalFunction;
}

export async function setKeys({ sources, secrets }: Deployment): Promise<void> {
  for (const { secretId } of sources.values())
    await secrets.send(new PutSecretValueCommand({ SecretId: secretId, SecretString: KEY }));
}

export function withServers<T>(config: PayhookProps, work: (servers: Servers) => Promise<T>): Promise<T> {
  return inScratchFolder(async (path) => {
    const folder = new DataFolder(path);
    folder.create();
    const template = Template.synthesize(config, folder.assembly);
    const dynamodb = await startDynamoDb(template, folder, await openTableFiles(folder));
    const sqs = await startSqs(template);
    const secrets = await startSecrets(template, folder);
    const endpoints = { dynamodb: dynamodb.url, sqs: sqs.url, secrets: secrets.url };
    const deployment = localDeployment({ pid: process.pid, endpoints, outputs: template.outputs() });
    const started: LocalFunction[] = [];

    function definition(name: FunctionName, functionEndpoints = endpoints): FunctionDefinition {
      const [, found] =
        functionsIn(template, folder.assembly).find(([id]) => id.toLowerCase().includes(name.replace('-', ''))) ?? [];
      if (!found) throw new Error(`the template has no function ${name}`);
      return { ...found, environment: { ...found.environment, ...lambdaEnvironment(functionEndpoints) } };
    }
    function start(name: FunctionName, functionEndpoints?: Endpoints): LocalFunction {
      const fn = new LocalFunction(definition(name, functionEndpoints), () => {});
      started.push(fn);
      return fn;
    }

    try {
      await setKeys(deployment);
      return await work({ deployment, endpoints, template, definition, start });
    } finally {
      for (const part of [...started, dynamodb, sqs, secrets]) await part.close();
    }
  });
}

/** Takes the next messages off the queue, as the event that Lambda would make of them. */
export async function nextBatch({ client, url: QueueUrl }: Queue, limit = 1): Promise<object> {
  const receive = new ReceiveMessageCommand({
    QueueUrl,
    MaxNumberOfMessages: limit,
    MessageSystemAttributeNames: ['All'],
    MessageAttributeNames: ['All'],
  });
  const { Messages = [] } = await client.send(receive);
  if (Messages.length === 0) throw new Error('no message was queued');
  for (const { ReceiptHandle } of Messages) await client.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle }));
  return { Records: Messages.map(recordOf) };
}

export async function purge({ client, url }: Queue): Promise<void> {
  await client.send(new PurgeQueueCommand({ QueueUrl: url }));
}
