import { Aws, Stack } from 'aws-cdk-lib';
import {
  Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  type IMetric,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { FilterPattern, MetricFilter } from 'aws-cdk-lib/aws-logs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import {
  METRIC_DIMENSION,
  METRIC_NAMESPACE,
  type Metric as MetricName,
  SOURCE_DIMENSION,
} from '../../lambda/runtime/telemetry';
import type { PayhookProps } from '../config/config';
import { alarmRules } from './alarm-rules';
import type { Foundation } from './foundation';
import { allFunctions, type CustomMetricFactory, type Monitored, period, queueDepth, THROTTLED } from './monitored';

export interface Monitoring {
  readonly topic: Topic;
  readonly dashboard: Dashboard | undefined;
}

export function createMonitoring(foundation: Foundation, monitored: Monitored, props: PayhookProps): Monitoring {
  const { alarmEmail, dashboard: hasDashboard = true } = props;
  const { scope, label } = foundation;
  const customMetric: CustomMetricFactory = (metricName, statistic = 'Sum', source) =>
    new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      dimensionsMap: { [METRIC_DIMENSION]: label, ...(source && { [SOURCE_DIMENSION]: source }) },
      statistic,
      period,
    });

  new MetricFilter(scope, 'ThrottledRequests', {
    logGroup: monitored.accessLog,
    filterPattern: FilterPattern.stringValue('$.status', '=', '429'),
    metricNamespace: METRIC_NAMESPACE,
    metricName: THROTTLED,
    dimensions: { [METRIC_DIMENSION]: '$.stack' },
  });

  const topic = new Topic(scope, 'Alarms', { enforceSSL: true });
  // CloudWatch may publish under a topic's default policy, but the policy that demands TLS replaces that default.
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
    }),
  );
  if (alarmEmail) topic.addSubscription(new EmailSubscription(alarmEmail));

  const alarms = Object.entries(alarmRules(monitored, customMetric)).map(([name, rule]) => {
    const alarm = new Alarm(scope, `${name}Alarm`, {
      metric: rule.metric,
      alarmDescription: rule.advice,
      threshold: rule.threshold ?? 1,
      evaluationPeriods: rule.periods ?? 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      treatMissingData: rule.alarmOnMissingData ? TreatMissingData.BREACHING : TreatMissingData.NOT_BREACHING,
    });
    alarm.addAlarmAction(new SnsAction(topic));
    return alarm;
  });

  if (!hasDashboard) return { topic, dashboard: undefined };

  // Dashboards are global, so the same stack name in two regions needs two names.
  const dashboardName = `${Aws.STACK_NAME}-${Aws.REGION}-${scope.node.addr.slice(2, 10)}`;
  const dashboard = new Dashboard(scope, 'Dashboard', { dashboardName });
  dashboard.addWidgets(new AlarmStatusWidget({ title: 'Alarms', alarms, width: 24 }));
  dashboard.addWidgets(
    ...Object.entries(graphs(monitored, customMetric)).map(
      ([title, left]) => new GraphWidget({ title, left, width: 8 }),
    ),
  );
  return { topic, dashboard };
}

function graphs(monitored: Monitored, customMetric: CustomMetricFactory): Record<string, IMetric[]> {
  const { api, events, notifications } = monitored;
  const queues = [events.queue, events.deadLetters, notifications?.queue, notifications?.deadLetterQueue];
  const counts = (...names: MetricName[]): IMetric[] => names.map((name) => customMetric(name));
  return {
    Deliveries: [
      ...counts('Accepted', 'Duplicate', 'Quarantined', 'Refused', 'SignedRefused', 'StaleTimestamp'),
      customMetric(THROTTLED),
    ],
    Processing: counts('Processed', 'Swept', 'Failed'),
    'Oldest pending event': [customMetric('OldestPendingSeconds', 'Maximum')],
    'Reply time': ['p50', 'p99'].map((statistic) => api.metricLatency({ statistic, period, label: statistic })),
    Errors: [
      api.metricServerError({ period }),
      api.metricClientError({ period }),
      ...allFunctions(monitored).map(([label, fn]) => fn.metricErrors({ period, label })),
    ],
    Queues: queues.flatMap((queue) => (queue ? queueDepth(queue).with({ label: queue.node.id }) : [])),
  };
}
