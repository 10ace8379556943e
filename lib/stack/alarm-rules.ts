import { Duration } from 'aws-cdk-lib';
import type { IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import { RECORD_EVERY_MS } from '../../lambda/aws/log/source-state';
import { millisecondsOf } from '../config/config';
import { pascalCase } from './foundation';
import { allFunctions, type CustomMetricFactory, type Monitored, period, queueDepth, THROTTLED } from './monitored';

interface AlarmRule {
  readonly metric: IMetric;
  /** The alarm's description: what it means and what to do. `docs/operations.md` has a section for each alarm. */
  readonly advice: string;
  /** @default 1 */
  readonly threshold?: number;
  /** @default 1 */
  readonly periods?: number;
  /** Whether a period without data also sets off the alarm. */
  readonly alarmOnMissingData?: boolean;
}

/**
 * An alarm stays on for some periods after its last data point, and sends no e-mail for another dispute meanwhile. So
 * the dispute alarms have the shortest period. Reporting zeros between the counts would clear an alarm sooner, but
 * would hide a count that arrives late.
 */
const SHORTEST_PERIOD = { period: Duration.minutes(1) };

export function alarmRules(monitored: Monitored, customMetric: CustomMetricFactory): Record<string, AlarmRule> {
  const { api, events, notifications } = monitored;
  const functionErrorRules = allFunctions(monitored).map(([name, fn]): [string, AlarmRule] => [
    `${pascalCase(name)}Errors`,
    {
      metric: fn.metricErrors({ period }),
      advice: `The function ${name} crashed or timed out. Read its log, then run \`payhook doctor\`.`,
    },
  ]);
  const quietSourceRules = Object.entries(monitored.sources).flatMap(
    ([name, { expectEvery }]): [string, AlarmRule][] => {
      if (!expectEvery) return [];
      const threshold = (millisecondsOf(expectEvery) + RECORD_EVERY_MS) / 1000;
      const advice = `${name} has delivered nothing for ${expectEvery}. Run \`payhook doctor\`, and check at the provider that the webhook is on and has the URL from \`payhook urls\`.`;
      return [[`Quiet-${name}`, { metric: customMetric('QuietSeconds', 'Maximum', name), threshold, advice }]];
    },
  );
  return {
    DeadLetters: {
      metric: queueDepth(events.deadLetters),
      advice:
        'An event ran out of tries. Run `payhook events --status failed`, fix the cause, then `payhook replay --status failed`.',
    },
    FailedEvents: {
      metric: customMetric('Failed'),
      advice:
        'The consumer or the sweeper gave up on work. Run `payhook doctor`, which says what and how to revive it.',
    },
    Quarantined: {
      metric: customMetric('Quarantined'),
      advice:
        'An authentic body could not be read. Run `payhook events --status quarantined`, fix the cause, then `payhook replay` it.',
    },
    OldestPending: {
      metric: customMetric('OldestPendingSeconds', 'Maximum'),
      threshold: 600,
      periods: 2,
      alarmOnMissingData: true,
      advice:
        'An event has been pending for ten minutes, or the sweeper is silent. Run `payhook doctor` and read the logs of the consumer and the sweeper.',
    },
    ServerErrors: {
      metric: api.metricServerError({ period }),
      advice:
        'Providers are getting 5xx, and retry only for a while. Run `payhook doctor` and read `reason` in the log of the verification function.',
    },
    ...Object.fromEntries(functionErrorRules),
    Refusals: {
      metric: customMetric('SignedRefused'),
      advice:
        "A request with a provider's signature or event was refused. Run `payhook doctor` and `payhook refused`. Fix the key or the URL, then run `payhook readmit`.",
    },
    Throttled: {
      metric: customMetric(THROTTLED),
      advice:
        'API Gateway answered 429, and those requests are not held. Find the senders in its access log. Raise `throttle` if they are providers, and get what they gave up on with `payhook catch-up` or `payhook reconcile`.',
    },
    ...Object.fromEntries(quietSourceRules),
    DisputeOpened: {
      metric: customMetric('DisputesOpened').with(SHORTEST_PERIOD),
      advice:
        'A buyer has disputed a payment. Run `payhook orders --attention`, and answer at the provider before the deadline. One e-mail can stand for several disputes.',
    },
    DisputeDue: {
      metric: customMetric('DisputesDue').with(SHORTEST_PERIOD),
      advice:
        'An open dispute is within 48 hours of its deadline. Run `payhook orders --attention`, and answer at the provider. One e-mail can stand for several disputes.',
    },
    StaleTimestamp: {
      metric: customMetric('StaleTimestamp'),
      advice:
        'A valid signature was refused for its timestamp, so a real retry may be lost. Raise `toleranceSeconds`, deploy, and run `payhook readmit`.',
    },
    ...('catch-up' in monitored.functions && {
      MissedEvents: {
        metric: customMetric('MissedEvents'),
        advice:
          'Catching up has fetched an event that changes an order and never came, so a webhook is failing. Run `payhook doctor`, and check the webhook at the provider.',
      },
      CatchUpFailing: {
        metric: customMetric('CatchUpFailing'),
        advice: 'Catching up has failed three times in a row. Run `payhook doctor`, which gives the last error.',
      },
      CatchUpGap: {
        metric: customMetric('CatchUpGap'),
        advice:
          'Catching up cannot get some events any more. Run `payhook doctor`, which says which, and check that time with `payhook reconcile`.',
      },
    }),
    ...(notifications && {
      Undelivered: {
        metric: queueDepth(notifications.deadLetterQueue),
        advice:
          'The store has not taken a notification in a day of tries, or has answered 410. Run `payhook doctor` for the last error, fix the store, then run `payhook redeliver`.',
      },
    }),
  };
}
