import { Duration } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import type { Metric } from 'aws-cdk-lib/aws-cloudwatch';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { Metric as MetricName } from '../../lambda/runtime/telemetry';
import type { Notifications } from './notifications';
import type { Sources } from './sources';
import type { Queues } from './storage';

export const period = Duration.minutes(5);

/** The resources that the alarms and the dashboard monitor. */
export interface Monitored {
  readonly api: HttpApi;
  readonly accessLog: ILogGroup;
  readonly sources: Sources;
  readonly functions: Readonly<Record<string, IFunction>>;
  readonly events: Queues;
  readonly notifications: Notifications | undefined;
}

/** No function sees a throttled request, so this metric is counted from the access log. */
export const THROTTLED = 'Throttled';

/** Returns one of payhook's own metrics, for this deployment and optionally for one source. */
export type CustomMetricFactory = (name: MetricName | typeof THROTTLED, statistic?: string, source?: string) => Metric;

export const queueDepth = (queue: Queues['queue']): Metric =>
  queue.metricApproximateNumberOfMessagesVisible({ period });

export function allFunctions({ functions, notifications }: Monitored): [string, IFunction][] {
  const all = Object.entries(functions);
  if (notifications?.notifyFunction) all.push(['notify', notifications.notifyFunction]);
  return all;
}
