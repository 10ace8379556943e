import { type Queue, send } from '../aws/client/queue';
import type { Table } from '../aws/client/table';
import { messageWith } from '../aws/log/event-message';
import { recordDelivery } from '../aws/log/source-state';
import { type Body, needsProcessing } from '../domain/event';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { authenticate, type Delivery, type GuardedSource } from './authenticate';
import { readDelivery } from './read-delivery';
import { type Outcome, refusal } from './reply';
import { type Stored, storeOnce } from './store-once';

/** Of the time that the provider waits. The rest is for a cold start, API Gateway and the network. */
const REPLY_SHARE = 0.65;
const SEND_WAIT_MS = 2500;

export interface Ports {
  readonly log: Table;
  /** Read only for the facts of an erased event whose id has come again. */
  readonly orders: Table;
  readonly queue: Queue;
}

export async function receive(delivery: Delivery, source: GuardedSource, ports: Ports): Promise<Outcome> {
  const { log, queue } = ports;
  const signed = await authenticate(delivery, source);
  if ('result' in signed) return signed;

  const deadline = delivery.startedAt + source.provider.waitsSeconds * REPLY_SHARE * 1000;
  const stored = await byDeadline(deadline, store(delivery, signed, source, ports)).catch((error: unknown) =>
    refusal('log_unwritable', describeError(error)),
  );
  if ('result' in stored) return stored;
  const { event, isNew } = stored;
  if (!isNew) return { result: 'duplicate', eventId: event.id, reason: null };

  const result = event.outcome === 'quarantined' ? 'quarantined' : 'accepted';
  try {
    const sendBy = Math.min(deadline, Date.now() + SEND_WAIT_MS);
    const realAt = delivery.real ? new Date(delivery.receivedAt).toISOString() : undefined;
    if (needsProcessing(event)) await byDeadline(sendBy, send(queue, messageWith(event, realAt)));
    // No consumer will see this one, and a provider's unreadable test still proves the key.
    else if (realAt) await byDeadline(sendBy, recordDelivery(log, source.name, realAt)).catch(() => {});
    return { result, eventId: event.id, reason: event.reason };
  } catch (error) {
    // The event is safe in the log, and the sweeper queues it.
    const reason = [event.reason ?? [], `left to the sweeper: ${describeError(error)}`].flat().join('; ');
    return { result, eventId: event.id, reason };
  }
}

async function store(
  { bytes, charset: declared, receivedAt, requestId, real }: Delivery,
  signed: Body,
  source: GuardedSource,
  ports: Ports,
): Promise<Stored> {
  const { event, charset = declared } = await readDelivery(source, signed, ports.log);
  const receipt = { body: { bytes, charset }, receivedAt: new Date(receivedAt).toISOString(), requestId, real };
  return storeOnce(source, event, receipt, ports);
}
