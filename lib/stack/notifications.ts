import { Duration } from 'aws-cdk-lib';
import type { Table } from 'aws-cdk-lib/aws-dynamodb';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { OUTBOX } from '../../lambda/aws/schema';
import { NOTIFY_BACKOFF } from '../../lambda/runtime/backoff';
import type { Variable } from '../../lambda/runtime/environment';
import { DEFAULTS, type PayhookProps } from '../config/config';
import { type Foundation, requireHttps } from './foundation';
import { addQueueTrigger, createFunction } from './functions';
import { grantOnTable, grantQuery, grantSecretRead, grantSend } from './grants';
import { createQueues, createSecret } from './storage';

const TIMEOUT = Duration.seconds(30);

/** The resources that the `notify` prop deploys. */
export interface Notifications {
  /** The queue of notifications. Without `notify.url`, the store reads this queue itself. */
  readonly queue: Queue;
  readonly deadLetterQueue: Queue;
  /** The key that signs the posts. It exists only with `notify.url`. */
  readonly secret?: Secret;
  /** The function that posts to the store. It exists only with `notify.url`. */
  readonly notifyFunction?: LambdaFunction;
}

interface Pipeline {
  readonly eventsTable: Table;
  readonly ordersTable: Table;
  readonly consumeFunction: LambdaFunction;
  readonly sweepFunction: LambdaFunction;
}

export function createNotifications(
  foundation: Foundation,
  pipeline: Pipeline,
  { notify, concurrency }: PayhookProps,
): Notifications {
  const { eventsTable, ordersTable, consumeFunction, sweepFunction } = pipeline;
  const url = notify?.url;
  requireHttps(foundation, 'notify.url', url);

  const tables = [eventsTable, ordersTable];
  const { queue, deadLetters } = createQueues(foundation, 'Notify', {
    functionTimeout: TIMEOUT,
    tries: NOTIFY_BACKOFF.tries,
  });
  const outboxVariables = { ORDERS_TABLE: ordersTable.tableName, NOTIFY_QUEUE: queue.queueUrl } satisfies Partial<
    Record<Variable, string>
  >;
  for (const sender of [consumeFunction, sweepFunction]) {
    for (const [name, value] of Object.entries({ ...outboxVariables, NOTIFY_MODE: url ? 'post' : 'queue' }))
      sender.addEnvironment(name, value);
    grantSend(sender, queue);
  }
  for (const table of tables) {
    grantQuery(sweepFunction, table, OUTBOX);
    grantOnTable(sweepFunction, table, 'GetItem', 'UpdateItem');
  }
  if (!url) return { queue, deadLetterQueue: deadLetters };

  const secret = createSecret(foundation, 'NotifyKey', {
    description: 'The key that signs notifications: payhook secret show notify',
    // 44 letters and digits are valid base64 for 33 bytes. Changing any of these settings would generate a new key.
    generateSecretString: {
      secretStringTemplate: '{"format":1}',
      generateStringKey: 'key',
      passwordLength: 44,
      excludePunctuation: true,
    },
  });
  const notifyFunction = createFunction(foundation, 'notify', {
    description: 'Posts signed notifications to the store',
    timeout: TIMEOUT,
    environment: {
      ...outboxVariables,
      EVENTS_TABLE: eventsTable.tableName,
      NOTIFY_URL: url,
      NOTIFY_SECRET: secret.secretArn,
      NOTIFY_DEAD_LETTERS: deadLetters.queueUrl,
    },
  });
  addQueueTrigger(notifyFunction, queue, concurrency?.notify ?? DEFAULTS.concurrency.notify);
  grantSecretRead(notifyFunction, secret);
  grantSend(notifyFunction, deadLetters);
  grantOnTable(notifyFunction, eventsTable, 'GetItem');
  for (const table of tables) grantOnTable(notifyFunction, table, 'UpdateItem');
  return { queue, deadLetterQueue: deadLetters, secret, notifyFunction };
}
