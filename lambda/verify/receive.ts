import type { Receipt } from '../aws/log/event-log';
import type { Body } from '../domain/event';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { type Appended, append, type Ports } from '../shared/append';
import { authenticate, type Delivery, type GuardedSource } from './authenticate';
import { readDelivery } from './read-delivery';
import { type Outcome, refusal } from './reply';

/**
 * The answer is due within this share of the time that the provider waits. The rest is for a cold start, API Gateway
 * and the network.
 */
const REPLY_SHARE = 0.65;

export async function receive(delivery: Delivery, source: GuardedSource, ports: Ports): Promise<Outcome> {
  const signed = await authenticate(delivery, source);
  if ('result' in signed) return signed;

  const appended = await store(delivery, signed, source, ports).catch((error: unknown) =>
    refusal('log_unwritable', describeError(error)),
  );
  if ('result' in appended) return appended;
  const { event, isNew, unsent } = appended;
  if (!isNew) return { result: 'duplicate', eventId: event.id, reason: null };

  const reason = [event.reason, unsent && `left to the sweeper: ${unsent}`].filter(Boolean).join('; ') || null;
  return { result: event.outcome === 'quarantined' ? 'quarantined' : 'accepted', eventId: event.id, reason };
}

async function store(delivery: Delivery, signed: Body, source: GuardedSource, ports: Ports): Promise<Appended> {
  const { bytes, requestId, real, startedAt, remindAt } = delivery;
  const deadline = startedAt + source.provider.waitsSeconds * REPLY_SHARE * 1000;
  const { event, charset = delivery.charset } = await byDeadline(deadline, readDelivery(source, signed, ports.log));
  const receivedAt = new Date(delivery.receivedAt).toISOString();
  const receipt: Receipt = { origin: 'webhook', body: { bytes, charset }, receivedAt, requestId, real, remindAt };
  return append({ source, event, receipt }, ports, deadline);
}
