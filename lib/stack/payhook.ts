import type { DomainName, HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import type { Table } from 'aws-cdk-lib/aws-dynamodb';
import type { Grant, IGrantable } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Topic } from 'aws-cdk-lib/aws-sns';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import {
  EVENTS_BY_STATUS,
  EVENTS_BY_TIME,
  EVENTS_KEY,
  ORDERS_BY_STATUS,
  ORDERS_KEY,
  ORDERS_OUTBOX,
  ORDERS_TO_REVIEW,
  OUTBOX,
} from '../../lambda/aws/schema';
import { CONSUME_BACKOFF } from '../../lambda/runtime/backoff';
import { checkConfig } from '../config/check-config';
import { DEFAULTS, type PayhookProps } from '../config/config';
import { UserError } from '../user-error';
import { createApi } from './api';
import { createCatchUp } from './catching-up';
import { createFoundation } from './foundation';
import { grantOnTable, grantQuery } from './grants';
import { createMonitoring } from './monitoring';
import { createNotifications, type Notifications } from './notifications';
import { addOutputs } from './outputs';
import { CONSUME_TIMEOUT, createConsume, createSweep, createVerify } from './pipeline';
import { packageSourceSettings } from './source-settings';
import { mapSources, signsUrl } from './sources';
import { addIndexes, createHeldTable, createQueues, createSecret, createTable } from './storage';

/** Receives payment webhooks, keeps them in an event log and folds them into orders. */
export class Payhook extends Construct {
  readonly api: HttpApi;
  /** The custom domain, if the `domain` prop is set. Point a DNS record at its `regionalDomainName`. */
  readonly domainName: DomainName | undefined;
  /** The URL to register at each provider, by source name. */
  readonly webhookUrls: Readonly<Record<string, string>>;
  /** The secret that stores each webhook key, by source name. */
  readonly secrets: Readonly<Record<string, Secret>>;
  readonly eventsTable: Table;
  readonly ordersTable: Table;
  /** The table of refused deliveries. Nothing in it has been verified. */
  readonly heldTable: Table;
  readonly eventQueue: Queue;
  readonly deadLetterQueue: Queue;
  readonly verifyFunction: LambdaFunction;
  readonly consumeFunction: LambdaFunction;
  readonly sweepFunction: LambdaFunction;
  /** The resources for notifications, if the `notify` prop is set. */
  readonly notifications: Notifications | undefined;
  readonly alarmTopic: Topic;
  private readonly dashboardIfAny: Dashboard | undefined;

  constructor(scope: Construct, id: string, props: PayhookProps = {}) {
    super(scope, id);
    checkConfig(props, `The configuration of ${this.node.path}`);
    const sources = props.sources ?? DEFAULTS.sources;
    const foundation = createFoundation(this, props);

    this.eventsTable = createTable(foundation, 'Events', EVENTS_KEY);
    this.ordersTable = createTable(foundation, 'Orders', ORDERS_KEY);
    addIndexes(this.eventsTable, EVENTS_BY_TIME, EVENTS_BY_STATUS, OUTBOX);
    addIndexes(this.ordersTable, ORDERS_BY_STATUS, ORDERS_TO_REVIEW, ORDERS_OUTBOX);
    this.heldTable = createHeldTable(foundation);
    const events = createQueues(foundation, 'Event', {
      functionTimeout: CONSUME_TIMEOUT,
      tries: CONSUME_BACKOFF.tries,
    });
    this.eventQueue = events.queue;
    this.deadLetterQueue = events.deadLetters;
    this.secrets = mapSources(sources, (_, name) =>
      createSecret(foundation, `Key-${name}`, {
        description: `The webhook key of ${name}: payhook secret set ${name}`,
      }),
    );

    const settings = packageSourceSettings(foundation, sources, this.secrets, props);
    this.verifyFunction = createVerify(foundation, this, settings.verify, props);
    this.consumeFunction = createConsume(foundation, this, settings.consume, props);
    this.sweepFunction = createSweep(foundation, this, sources);
    // The sweeper's first run records `unlistedUntil`, the time after which no `verify` of a version before 0.3 stores
    // events. So an upgrade must update `verify` first.
    this.sweepFunction.node.defaultChild?.node.addDependency(
      this.verifyFunction.node.defaultChild ?? this.verifyFunction,
    );
    this.notifications = props.notify && createNotifications(foundation, this, props);

    const { api, domainName, baseUrl, accessLog } = createApi(foundation, this.verifyFunction, props);
    this.api = api;
    this.domainName = domainName;
    this.webhookUrls = mapSources(sources, (_, name) => `${baseUrl}/webhooks/${name}`);
    if (signsUrl(props)) this.verifyFunction.addEnvironment('BASE_URL', baseUrl);

    const catchUp = createCatchUp(foundation, this, sources);
    const functions = {
      verify: this.verifyFunction,
      consume: this.consumeFunction,
      sweep: this.sweepFunction,
      ...(catchUp && { 'catch-up': catchUp }),
    };
    const monitored = { api, accessLog, sources, functions, events, notifications: this.notifications };
    const { topic, dashboard } = createMonitoring(foundation, monitored, props);
    this.alarmTopic = topic;
    this.dashboardIfAny = dashboard;
    addOutputs(foundation, this, sources, props.providers);
  }

  /** Returns the CloudWatch dashboard. Throws if the props say `dashboard: false`. */
  get dashboard(): Dashboard {
    if (this.dashboardIfAny) return this.dashboardIfAny;
    throw new UserError(`${this.node.path} has no dashboard, because its props say dashboard: false.`);
  }

  /** Allows what `OrderReader` of `payhook/reader` does, and no more. */
  grantReadOrders(grantee: IGrantable): Grant {
    this.ordersTable.encryptionKey?.grant(grantee, 'kms:Decrypt');
    const tableGrant = grantOnTable(grantee, this.ordersTable, 'GetItem', 'BatchGetItem', 'Query');
    return tableGrant.combine(grantQuery(grantee, this.ordersTable, ORDERS_BY_STATUS));
  }
}
