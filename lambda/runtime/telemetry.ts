import { clip } from '../parsing/text';
import { variable } from './environment';

export const METRIC_NAMESPACE = 'Payhook';
/** The value of each dimension is fixed at deployment, so no request can add a time series. */
export const METRIC_DIMENSION = 'Stack';
/** Only the metric `QuietSeconds` has this second dimension. */
export const SOURCE_DIMENSION = 'source';

export type Metric =
  | 'Accepted'
  | 'Duplicate'
  | 'Quarantined'
  | 'Refused'
  | 'SignedRefused'
  | 'StaleTimestamp'
  | 'QuietSeconds'
  | 'Processed'
  | 'Failed'
  | 'DisputesOpened'
  | 'DisputesDue'
  | 'MissedEvents'
  | 'CatchUpFailing'
  | 'CatchUpGap'
  | 'Swept'
  | 'OldestPendingSeconds';

export type Metrics = Partial<Record<Metric, number>>;

/** A log line deliberately has no field for a payload or a key. */
export interface LogLine {
  readonly step: 'verify' | 'readmit' | 'consume' | 'sweep' | 'notify' | 'catch-up';
  readonly source: string | null;
  readonly eventId: string | null;
  readonly outcome: string;
  readonly reason: string | null;
  readonly startedAt: number;
  readonly requestId?: string;
  readonly webhookId?: string;
  /** For a refused delivery that qualifies for holding, `yes` or the reason why it was not held. */
  readonly held?: string;
}

/** Writes one JSON log line, which also carries the metrics in CloudWatch's embedded metric format. */
export function report({ startedAt, ...line }: LogLine, metrics: Metrics = {}): void {
  const now = Date.now();
  const units = Object.keys(metrics).map((Name) => ({ Name, Unit: Name.endsWith('Seconds') ? 'Seconds' : 'Count' }));
  const dimensions = 'QuietSeconds' in metrics ? [METRIC_DIMENSION, SOURCE_DIMENSION] : [METRIC_DIMENSION];
  const directive = { Namespace: METRIC_NAMESPACE, Dimensions: [dimensions], Metrics: units };
  const embedded =
    units.length > 0
      ? {
          ...metrics,
          [METRIC_DIMENSION]: variable('STACK_LABEL'),
          _aws: { Timestamp: now, CloudWatchMetrics: [directive] },
        }
      : {};
  // This avoids console.log, because Lambda would put a prefix before the JSON.
  process.stdout.write(`${JSON.stringify({ ...line, durationMs: now - startedAt, ...embedded })}\n`);
}

export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return 'an unknown error';
  return clip(error.name === 'Error' ? error.message : `${error.name}: ${error.message}`, 300);
}
