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
import { createFunction, feedFrom } from './functions';
import { grantKeyRead, grantOnTable, grantQuery, grantSend } from './grants';
import type { Given } from './source-settings';
import { mayShareIds, type Sources } from './sources';

export const CONSUME_TIMEOUT = Duration.seconds(60);
const RESERVING =
  'concurrency.verify reserves executions, and Lambda refuses that unless 100 stay unreserved. If the account has ' +
  'fewer, leave it out, limit concurrency.consume instead, and have the quota "Concurrent executions" raised.';

/** What the three functions of every stack work on. */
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
  given: Given,
  props: PayhookProps,
): LambdaFunction {
  const { concurrency, holdRefused = true } = props;
  if (concurrency?.verify) Annotations.of(foundation.scope).addInfoV2('payhook:reserved-concurrency', RESERVING);
  const verify = createFunction(foundation, 'verify', {
    description: 'Checks each delivery, stores it once and queues it',
    timeout: Duration.seconds(8),
    reservedConcurrentExecutions: concurrency?.verify,
    bundle: given.bundle,
    environment: {
      ...given.environment,
      HELD_TABLE: stores.heldTable.tableName,
      ...(holdRefused && { HOLD_REFUSED: 'true' }),
      EVENTS_TABLE: stores.eventsTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
    },
  });
  for (const secret of Object.values(stores.secrets)) grantKeyRead(verify, secret);
  grantOnTable(verify, stores.eventsTable, 'GetItem', 'PutItem');
  grantOnTable(verify, stores.heldTable, 'GetItem', 'DeleteItem');
  if (holdRefused) grantOnTable(verify, stores.heldTable, 'PutItem');
  grantSend(verify, stores.eventQueue);
  // To compare a delivery with the facts of an erased event that has its id.
  if (mayShareIds(props)) {
    verify.addEnvironment('ORDERS_TABLE' satisfies Variable, stores.ordersTable.tableName);
    grantOnTable(verify, stores.ordersTable, 'GetItem');
  }
  return verify;
}

export function createConsume(
  foundation: Foundation,
  stores: Stores,
  given: Given,
  { concurrency }: PayhookProps,
): LambdaFunction {
  const consume = createFunction(foundation, 'consume', {
    description: 'Applies queued events to their orders',
    timeout: CONSUME_TIMEOUT,
    bundle: given.bundle,
    environment: {
      ...given.environment,
      EVENTS_TABLE: stores.eventsTable.tableName,
      ORDERS_TABLE: stores.ordersTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
    },
  });
  feedFrom(consume, stores.eventQueue, concurrency?.consume);
  grantOnTable(consume, stores.eventsTable, 'GetItem', 'PutItem', 'UpdateItem');
  grantOnTable(consume, stores.ordersTable, 'GetItem', 'PutItem', 'UpdateItem', 'Query');
  return consume;
}

export function createSweep(foundation: Foundation, stores: Stores, sources: Sources): LambdaFunction {
  const awaited = Object.keys(sources).filter((name) => sources[name]?.expectEvery);
  const others = Object.keys(sources).filter((name) => !awaited.includes(name));
  const caughtUp = Object.keys(sources).filter((name) => sources[name]?.catchUpEvery);
  const sweep = createFunction(foundation, 'sweep', {
    description: 'Queues again what has waited too long',
    timeout: Duration.seconds(55),
    environment: {
      EVENTS_TABLE: stores.eventsTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
      ORDERS_TABLE: stores.ordersTable.tableName,
      ...(awaited.length > 0 && { AWAITED_SOURCES: awaited.join() }),
      ...(caughtUp.length > 0 && { CAUGHT_UP_SOURCES: caughtUp.join() }),
      // Never empty, since the sweeper takes stock only where it is set.
      OTHER_SOURCES: `${others.join()},`,
    },
  });
  // The next tick is the retry.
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
