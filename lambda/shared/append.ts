import { type Queue, send } from '../aws/client/queue';
import type { Table } from '../aws/client/table';
import type { Receipt } from '../aws/log/event-log';
import { messageWith } from '../aws/log/event-message';
import { recordDelivery } from '../aws/log/source-state';
import { type NormalizedEvent, needsProcessing } from '../domain/event';
import type { ReadSource } from '../providers/kit/reader';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { type Stored, storeOnce } from './store-once';

const SEND_WAIT_MS = 2500;
const UNHURRIED_MS = 60_000;

export interface Ports {
  readonly log: Table;
  /** Read only for the facts of an erased event whose id has come again. */
  readonly orders: Table;
  readonly queue: Queue;
}

export interface Entry {
  /** An amendment needs none. */
  readonly source?: ReadSource;
  readonly event: NormalizedEvent;
  readonly receipt: Receipt;
}

export interface Appended extends Stored {
  /** Why it could not be queued. It is safe in the log all the same, and the sweeper queues it. */
  readonly unsent?: string;
}

/** The one way into the log, whatever an event's origin: stores it once, and queues it. Throws unless the log has it. */
export async function append(
  { source, event: read, receipt }: Entry,
  ports: Ports,
  deadline = Date.now() + UNHURRIED_MS,
): Promise<Appended> {
  const stored = await byDeadline(deadline, storeOnce(source, read, receipt, ports));
  const { event, isNew } = stored;
  if (!isNew) return stored;
  const sendBy = Math.min(deadline, Date.now() + SEND_WAIT_MS);
  const realAt = receipt.real ? receipt.receivedAt : undefined;
  try {
    if (needsProcessing(event)) await byDeadline(sendBy, send(ports.queue, messageWith(event, realAt)));
    // No consumer will see this one, and a provider's unreadable test still proves the key.
    else if (realAt) await byDeadline(sendBy, recordDelivery(ports.log, event.source, realAt)).catch(() => {});
    return stored;
  } catch (error) {
    return { ...stored, unsent: describeError(error) };
  }
}
