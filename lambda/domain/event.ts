import type { Fact } from './fact';

export const EVENT_STATUSES = ['pending', 'applied', 'logged', 'quarantined', 'failed'] as const;
export type EventStatus = (typeof EVENT_STATUSES)[number];

/** The type of the event that `payhook doctor` sends. Like any type that no provider has, it is only logged. */
export const PROBE_TYPE = 'PAYHOOK_PROBE';

export const MAX_BODY_BYTES = 256 * 1024;

export const AMENDMENT_TYPE = 'PAYHOOK_AMENDMENT';

/**
 * `send`, `doctor` and the demo set this header, so that their requests are not taken for the provider's. It is not
 * signed, which is safe because it can only make a request count for less.
 */
export const TEST_HEADER = 'x-payhook-test';

/** How an event came: signed by the provider, fetched from it, or recorded by a person with AWS credentials. */
export type Origin = 'webhook' | 'fetched' | 'amendment';

/** What an event says about one order. With no facts, the event names the order and does not change it. */
export interface OrderFacts {
  readonly orderId: string;
  readonly facts: readonly Fact[];
}

/** An authentic body, read into terms that no longer depend on its provider. */
export interface NormalizedEvent {
  readonly id: string;
  readonly source: string;
  readonly type: string | null;
  readonly occurredAt: string | null;
  /** The status that the event has once it is processed. */
  readonly outcome: 'applied' | 'logged' | 'quarantined';
  readonly reason: string | null;
  readonly orders: readonly OrderFacts[];
  /** The event is a test at a live source, or live at a test source. It does not show that the source is set up right. */
  readonly wrongMode?: true;
}

/** An operator's note that a quarantined event has been dealt with. It applies while the reason stays the same. */
export interface Dismissal {
  readonly at: string;
  readonly by: string;
  readonly note: string;
}

/** An event as the log lists it. */
export interface EventSummary {
  readonly id: string;
  readonly source: string;
  readonly type: string | null;
  readonly status: EventStatus;
  readonly receivedAt: string;
  readonly occurredAt: string | null;
  readonly orderIds: readonly string[];
  readonly reason: string | null;
  /** Lists leave this out, because they come from an index. */
  readonly dismissal?: Dismissal;
  /** When the event's body was erased. */
  readonly erasedAt?: string;
  readonly origin: Origin;
}

/** A body as it arrived, with the charset that its content type named. */
export interface Body {
  readonly bytes: Buffer;
  readonly charset: string | null;
}

/** Only a quarantined event with no readable entry leaves the consumer nothing to do. */
export function needsProcessing(event: NormalizedEvent): boolean {
  return event.outcome !== 'quarantined' || event.orders.some(({ facts }) => facts.length > 0);
}

/** A failed event does not count as processed, since a late message or a replay can still finish it. */
export function isProcessed(status: EventStatus): boolean {
  return status !== 'pending' && status !== 'failed';
}
