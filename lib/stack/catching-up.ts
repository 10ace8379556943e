import { Duration } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { TICK_MS } from '../../lambda/aws/log/catch-up-state';
import type { ScheduledSource } from '../../lambda/catch-up';
import { millisecondsOf } from '../config/config';
import { UserError } from '../user-error';
import { type Foundation, requireHttps } from './foundation';
import { createFunction } from './functions';
import { grantOnTable, grantSecretRead, grantSend } from './grants';
import type { Stores } from './pipeline';
import { parsingSettings, type Sources } from './sources';

/** The part of a function's 4 KB of environment that the other variables leave for `CATCH_UP_SOURCES`. */
const MAX_SOURCES_BYTES = 3300;
/** A secret's ARN is a CDK token until deployment, so its length is assumed. */
const ASSUMED_ARN_BYTES = 160;
const CDK_TOKEN = /\$\{Token\[.*?\]\}/g;

/**
 * Catching up has a function of its own, so that a provider's slow API delays nothing else. Returns undefined if no
 * source has `catchUpEvery`.
 */
export function createCatchUp(foundation: Foundation, stores: Stores, sources: Sources): LambdaFunction | undefined {
  for (const [name, { apiUrl }] of Object.entries(sources)) requireHttps(foundation, `sources.${name}.apiUrl`, apiUrl);
  const scheduled = Object.entries(sources).flatMap(([name, source]): [string, ScheduledSource][] => {
    const { catchUpEvery, apiUrl } = source;
    const secretId = stores.secrets[name]?.secretArn ?? '';
    if (!catchUpEvery) return [];
    return [[name, { ...parsingSettings(source), secretId, apiUrl, everyMs: millisecondsOf(catchUpEvery) }]];
  });
  if (scheduled.length === 0) return undefined;
  const sourcesJson = JSON.stringify(Object.fromEntries(scheduled));
  const asDeployed = sourcesJson.replace(CDK_TOKEN, 'x'.repeat(ASSUMED_ARN_BYTES));
  // Lambda measures the environment as JSON.
  if (Buffer.byteLength(JSON.stringify(asDeployed)) > MAX_SOURCES_BYTES)
    throw new UserError(
      `The ${scheduled.length} sources with catchUpEvery do not fit in a function's environment. Spread them over two stacks.`,
    );

  const catchUp = createFunction(foundation, 'catch-up', {
    description: "Fetches the events that never came from the providers' lists",
    // One run ends before the next begins.
    timeout: Duration.millis(TICK_MS - 20_000),
    environment: {
      CATCH_UP_SOURCES: sourcesJson,
      EVENTS_TABLE: stores.eventsTable.tableName,
      ORDERS_TABLE: stores.ordersTable.tableName,
      EVENT_QUEUE: stores.eventQueue.queueUrl,
    },
  });
  // Lambda need not retry a failed run, because the next scheduled run does the same work.
  catchUp.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
  new Rule(foundation.scope, 'CatchUpSchedule', {
    schedule: Schedule.rate(Duration.millis(TICK_MS)),
    targets: [new LambdaTarget(catchUp)],
  });
  for (const [name, secret] of Object.entries(stores.secrets))
    if (sources[name]?.catchUpEvery) grantSecretRead(catchUp, secret);
  grantOnTable(catchUp, stores.eventsTable, 'GetItem', 'BatchGetItem', 'PutItem', 'UpdateItem');
  grantOnTable(catchUp, stores.ordersTable, 'Query');
  grantSend(catchUp, stores.eventQueue);
  return catchUp;
}
