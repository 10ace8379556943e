import { Duration } from 'aws-cdk-lib';
import type { IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import { RECORD_EVERY_MS } from '../../lambda/aws/log/source-state';
import { millisecondsOf } from '../config/config';
import { capitalized } from './foundation';
import { depthOf, functionsOf, type OwnMetric, period, THROTTLED, type Watched } from './watched';

interface AlarmRule {
  readonly metric: IMetric;
  /** What it means and what to do. `docs/operations.md` has a section for each alarm. */
  readonly advice: string;
  /** @default 1 */
  readonly threshold?: number;
  /** @default 1 */
  readonly periods?: number;
  /** Whether no data is trouble too. */
  readonly mustReport?: boolean;
}

/**
 * An alarm stays on for some periods after its last data point, and sends nothing for another dispute meanwhile. So
 * these have the shortest. Zeros between the counts would clear it sooner, but would hide a count that comes late.
 */
const BRIEF = { period: Duration.minutes(1) };

export function alarmRules(watched: Watched, own: OwnMetric): Record<string, AlarmRule> {
  const { api, events, notifications } = watched;
  const errors = functionsOf(watched).map(([name, fn]): [string, AlarmRule] => [
    `${capitalized(name)}Errors`,
    {
      metric: fn.metricErrors({ period }),
      advice: `The function ${name} crashed or timed out. Read its log, then run \`payhook doctor\`.`,
    },
  ]);
  const quiet = Object.entries(watched.sources).flatMap(([name, { expectEvery }]): [string, AlarmRule][] => {
    if (!expectEvery) return [];
    const threshold = (millisecondsOf(expectEvery) + RECORD_EVERY_MS) / 1000;
    const advice = `${name} has delivered nothing for ${expectEvery}. Run \`payhook doctor\`, and check at the provider that the webhook is on and has the URL from \`payhook urls\`.`;
    return [[`Quiet-${name}`, { metric: own('QuietSeconds', 'Maximum', name), threshold, advice }]];
  });
  return {
    DeadLetters: {
      metric: depthOf(events.deadLetters),
      advice:
        'An event ran out of tries. Run `payhook events --status failed`, fix the cause, then `payhook replay --status failed`.',
    },
    FailedEvents: {
      metric: own('Failed'),
      advice:
        'The consumer or the sweeper gave up on work. Run `payhook doctor`, which says what and how to revive it.',
    },
    Quarantined: {
      metric: own('Quarantined'),
      advice:
        'An authentic body could not be read. Run `payhook events --status quarantined`, fix the cause, then `payhook replay` it.',
    },
    OldestPending: {
      metric: own('OldestPendingSeconds', 'Maximum'),
      threshold: 600,
      periods: 2,
      mustReport: true,
      advice:
        'An event has been pending for ten minutes, or the sweeper is silent. Run `payhook doctor` and read the logs of the consumer and the sweeper.',
    },
    ServerErrors: {
      metric: api.metricServerError({ period }),
      advice:
        'Providers are getting 5xx, and retry only for a while. Run `payhook doctor` and read `reason` in the log of the verification function.',
    },
    ...Object.fromEntries(errors),
    Refusals: {
      metric: own('SignedRefused'),
      advice:
        "A request with a provider's signature or event was refused. Run `payhook doctor` and `payhook refused`. Fix the key or the URL, then run `payhook readmit`.",
    },
    Throttled: {
      metric: own(THROTTLED),
      advice:
        'API Gateway answered 429, and those requests are not held. Find the senders in its access log. Raise `throttle` if they are providers, and get what they gave up on with `payhook catch-up` or `payhook reconcile`.',
    },
    ...Object.fromEntries(quiet),
    DisputeOpened: {
      metric: own('DisputesOpened').with(BRIEF),
      advice:
        'A buyer has disputed a payment. Run `payhook orders --attention`, and answer at the provider before the deadline. One e-mail can stand for several disputes.',
    },
    DisputeDue: {
      metric: own('DisputesDue').with(BRIEF),
      advice:
        'An open dispute is within 48 hours of its deadline. Run `payhook orders --attention`, and answer at the provider. One e-mail can stand for several disputes.',
    },
    StaleTimestamp: {
      metric: own('StaleTimestamp'),
      advice:
        'A valid signature was refused for its timestamp, so a real retry may be lost. Raise `toleranceSeconds`, deploy, and run `payhook readmit`.',
    },
    ...('catch-up' in watched.functions && {
      MissedEvents: {
        metric: own('MissedEvents'),
        advice:
          'Catching up has fetched an event that changes an order and never came, so a webhook is failing. Run `payhook doctor`, and check the webhook at the provider.',
      },
      CatchUpFailing: {
        metric: own('CatchUpFailing'),
        advice: 'Catching up has failed three times in a row. Run `payhook doctor`, which gives the last error.',
      },
      CatchUpGap: {
        metric: own('CatchUpGap'),
        advice:
          'Catching up cannot get some events any more. Run `payhook doctor`, which says which, and check that time with `payhook reconcile`.',
      },
    }),
    ...(notifications && {
      Undelivered: {
        metric: depthOf(notifications.deadLetterQueue),
        advice:
          'The store has not taken a notification in a day of tries, or has answered 410. Run `payhook doctor` for the last error, fix the store, then run `payhook redeliver`.',
      },
    }),
  };
}
