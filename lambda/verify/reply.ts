import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import type { Provider } from '../providers/kit/provider';
import type { Metrics } from '../runtime/telemetry';

const BAD_SIGNATURE = 'The signature is missing, wrong or out of date.';
const UNAVAILABLE = 'The event could not be taken. Try again later.';
const REFUSED: Metrics = { Refused: 1 };

/** The reply and the metrics for each cause of a refusal. Only the log line gives the exact cause. */
const REFUSALS = {
  wrong_path: { status: 404, message: 'Not Found', metrics: {} },
  unknown_source: { status: 404, message: 'There is no such source.', metrics: {} },
  address_not_allowed: { status: 403, message: 'This address is not allowed.', metrics: REFUSED },
  body_too_large: { status: 413, message: 'The body is over the limit of 256 KiB (262144 bytes).', metrics: REFUSED },
  key_not_set: { status: 503, message: 'No key is set for this source yet.', metrics: {} },
  key_unreadable: { status: 503, message: UNAVAILABLE, metrics: {} },
  basic_auth_wrong: { status: 401, message: BAD_SIGNATURE, metrics: REFUSED },
  signature_missing: { status: 401, message: BAD_SIGNATURE, metrics: REFUSED },
  signature_wrong: { status: 401, message: BAD_SIGNATURE, metrics: REFUSED },
  timestamp_outside_tolerance: { status: 401, message: BAD_SIGNATURE, metrics: { ...REFUSED, StaleTimestamp: 1 } },
  log_unwritable: { status: 503, message: UNAVAILABLE, metrics: {} },
} satisfies Record<string, { status: number; message: string; metrics: Metrics }>;

const ACKNOWLEDGED_METRICS = { accepted: 'Accepted', duplicate: 'Duplicate', quarantined: 'Quarantined' } as const;

export interface Refusal {
  readonly result: 'refused';
  readonly cause: keyof typeof REFUSALS;
  readonly reason: string;
}

/** A delivery whose event is in the log, and which is answered with 200. */
export interface Acknowledged {
  readonly result: keyof typeof ACKNOWLEDGED_METRICS;
  readonly eventId: string;
  readonly reason: string | null;
}

export type Outcome = Acknowledged | Refusal;

export function refusal(cause: Refusal['cause'], detail?: string): Refusal {
  return { result: 'refused', cause, reason: detail ? `${cause}: ${detail}` : cause };
}

/** Whether another key or tolerance could let the delivery in. */
export function mayBeFixed({ cause }: Refusal): boolean {
  return ['key_not_set', 'key_unreadable', 'signature_wrong', 'timestamp_outside_tolerance'].includes(cause);
}

export function replyTo(outcome: Outcome, provider: Provider | undefined): APIGatewayProxyStructuredResultV2 {
  const json = { 'content-type': 'application/json' };
  if (outcome.result === 'refused') {
    const { status, message } = REFUSALS[outcome.cause];
    // A wrong path gets the body that API Gateway itself would answer with.
    const defaultBody = outcome.cause === 'wrong_path' ? { message } : { error: message };
    const body = provider?.reply?.(status, message) ?? defaultBody;
    return { statusCode: status, headers: json, body: JSON.stringify(body) };
  }
  const { result, eventId } = outcome;
  const body = provider?.reply?.(200, result) ?? { result, eventId };
  const type = typeof body === 'string' ? { 'content-type': 'text/plain' } : json;
  return {
    statusCode: 200,
    headers: { ...type, 'x-payhook-event-id': eventId, 'x-payhook-result': result },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  };
}

export function metricsOf(outcome: Outcome): Metrics {
  return outcome.result === 'refused' ? REFUSALS[outcome.cause].metrics : { [ACKNOWLEDGED_METRICS[outcome.result]]: 1 };
}
