import { type Queue, send } from '../aws/client/queue';
import type { Table } from '../aws/client/table';
import type { Receipt } from '../aws/log/event-log';
import { messageWithEvent } from '../aws/log/event-message';
import { recordDelivery } from '../aws/log/source-state';
import { type NormalizedEvent, needsProcessing } from '../domain/event';
import type { ReadSource } from '../providers/kit/reader';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { type Stored, storeOnce } from './store-once';

const SEND_WAIT_MS = 2500;
const DEFAULT_WAIT_MS = 60_000;

export interface Ports {
  readonly log: Table;
  /** This table is read only when an erased event's id comes again, to compare the facts. */
  readonly orders: Table;
  readonly queue: Queue;
}

export interface Entry {
  /** The source is absent for an amendment, which needs none. */
  readonly source?: ReadSource;
  readonly event: NormalizedEvent;
  readonly receipt: Receipt;
}

export interface Appended extends Stored {
  /** Why the event could not be queued. The event is still safe in the log, and the sweeper will queue it. */
  readonly unsent?: string;
}

/**
 * Stores an event once, and queues it. Events of every origin enter the log this way. It throws only if the event may
 * not be in the log.
 */
export async function append(
  { source, event: parsed, receipt: given }: Entry,
  ports: Ports,
  deadline = Date.now() + DEFAULT_WAIT_MS,
): Promise<Appended> {
  const receipt = parsed.wrongMode ? { ...given, real: false } : given;
  const stored = await byDeadline(deadline, storeOnce(source, parsed, receipt, ports));
  const { event, isNew } = stored;
  if (!isNew) return stored;
  const sendBy = Math.min(deadline, Date.now() + SEND_WAIT_MS);
  const realAt = receipt.real ? receipt.receivedAt : undefined;
  try {
    if (needsProcessing(event)) {
      await byDeadline(sendBy, send(ports.queue, messageWithEvent(event, realAt)));
    } else if (realAt) {
      // The consumer normally records a real delivery, but will never see this event. Even an unreadable test event
      // from the provider proves that the key is right.
      await byDeadline(sendBy, recordDelivery(ports.log, event.source, realAt)).catch(() => {});
    }
    return stored;
  } catch (error) {
    return { ...stored, unsent: describeError(error) };
  }
}
