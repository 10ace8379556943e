import { Annotations, Duration } from 'aws-cdk-lib';
import type { Table } from 'aws-cdk-lib/aws-dynamodb';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { EVENTS_BY_STATUS, EVENTS_BY_TIME, ORDERS_TO_REVIEW } from '../../lambda/aws/schema';
import type { Variable } from '../../lambda/runtime/environment';
import type { PayhookProps } from '../config/config';
import type { Foundation } from './foundation';
import { addQueueTrigger, createFunction } from './functions';
import { grantOnTable, grantQuery, grantSecretRead, grantSend } from './grants';
import type { PackagedSettings } from './source-settings';
import { mayReuseEventIds, type Sources } from './sources';

export const CONSUME_TIMEOUT = Duration.seconds(60);
const RESERVED_CONCURRENCY_NOTE =
  'concurrency.verify reserves executions, and Lambda refuses that unless 100 stay unreserved. If the account has ' +
  'fewer, leave it out, limit concurrency.consume instead, and have the quota "Concurrent executions" raised.';

/** The secrets, tables and queue that the functions of every stack work on. */
export interface Stores {
  readonly secrets: Readonly<Record<string, Secret>>;
  readonly eventsTable: Table;
  readonly ordersTable: Table;
  readonly heldTable: Table;
  readonly eventQueue: Queue;
}

export function createVerify(
  foundation: Foundation,
  stores: Stores,
  settings: PackagedSettings,
  props: PayhookProps,
): LambdaFunction {
  const { concurrency, holdRefused = true } = props;
  if (concurrency?.verify)
    Annotations.of(foundation.scope).addInfoV2('payhook:reserved-concurrency', RESERVED_CONCURRENCY_NOTE);
  const verify = createFunction(foundation, 'verify', {
    description: 'Checks each delivery, stores it once and queues it',
    timeout: Duration.seconds(8),
    reservedConcurrentExecutions: concurrency?.verify,
    bundle: settings.bundle,
    environment: {
      ...settings.environment,
      HELD_TABLE: stores.heldTable.tableName,
      ...(holdRefused && { HOLD_REFUSED: 'true' }),
      EVENTS_TABLE: stores.eventsTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
    },
  });
  for (const secret of Object.values(stores.secrets)) grantSecretRead(verify, secret);
  grantOnTable(verify, stores.eventsTable, 'GetItem', 'PutItem');
  grantOnTable(verify, stores.heldTable, 'GetItem', 'DeleteItem');
  if (holdRefused) grantOnTable(verify, stores.heldTable, 'PutItem');
  grantSend(verify, stores.eventQueue);
  // A delivery may have the id of an erased event. `verify` then compares it with that event's facts in this table.
  if (mayReuseEventIds(props)) {
    verify.addEnvironment('ORDERS_TABLE' satisfies Variable, stores.ordersTable.tableName);
    grantOnTable(verify, stores.ordersTable, 'GetItem');
  }
  return verify;
}

export function createConsume(
  foundation: Foundation,
  stores: Stores,
  settings: PackagedSettings,
  { concurrency }: PayhookProps,
): LambdaFunction {
  const consume = createFunction(foundation, 'consume', {
    description: 'Applies queued events to their orders',
    timeout: CONSUME_TIMEOUT,
    bundle: settings.bundle,
    environment: {
      ...settings.environment,
      EVENTS_TABLE: stores.eventsTable.tableName,
      ORDERS_TABLE: stores.ordersTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
    },
  });
  addQueueTrigger(consume, stores.eventQueue, concurrency?.consume);
  grantOnTable(consume, stores.eventsTable, 'GetItem', 'PutItem', 'UpdateItem');
  grantOnTable(consume, stores.ordersTable, 'GetItem', 'PutItem', 'UpdateItem', 'Query');
  return consume;
}

export function createSweep(foundation: Foundation, stores: Stores, sources: Sources): LambdaFunction {
  const withExpectEvery = Object.keys(sources).filter((name) => sources[name]?.expectEvery);
  const withoutExpectEvery = Object.keys(sources).filter((name) => !withExpectEvery.includes(name));
  const withCatchUpEvery = Object.keys(sources).filter((name) => sources[name]?.catchUpEvery);
  const sweep = createFunction(foundation, 'sweep', {
    description: 'Queues again what has waited too long',
    timeout: Duration.seconds(55),
    environment: {
      EVENTS_TABLE: stores.eventsTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
      ORDERS_TABLE: stores.ordersTable.tableName,
      ...(withExpectEvery.length > 0 && { AWAITED_SOURCES: withExpectEvery.join() }),
      ...(withCatchUpEvery.length > 0 && { CAUGHT_UP_SOURCES: withCatchUpEvery.join() }),
      // The sweeper records the sources' names only if this variable is set. The last comma keeps it non-empty.
      OTHER_SOURCES: `${withoutExpectEvery.join()},`,
    },
  });
  // Lambda need not retry a failed run, because the next scheduled run does the same work.
  sweep.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
  new Rule(foundation.scope, 'SweepSchedule', {
    schedule: Schedule.rate(Duration.minutes(1)),
    targets: [new LambdaTarget(sweep)],
  });
  for (const index of [EVENTS_BY_STATUS, EVENTS_BY_TIME]) grantQuery(sweep, stores.eventsTable, index);
  grantOnTable(sweep, stores.eventsTable, 'GetItem', 'UpdateItem');
  grantQuery(sweep, stores.ordersTable, ORDERS_TO_REVIEW);
  grantOnTable(sweep, stores.ordersTable, 'BatchGetItem');
  grantSend(sweep, stores.eventQueue);
  if (foundation.bodyRetentionDays) {
    sweep.addEnvironment('BODY_RETENTION_DAYS' satisfies Variable, String(foundation.bodyRetentionDays));
    grantOnTable(sweep, stores.eventsTable, 'BatchGetItem', 'PutItem');
  }
  return sweep;
}
