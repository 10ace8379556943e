import { type EventSummary, isProcessed } from '../../domain/event';
import { put, shardOf, type Table, updateIf } from '../client/table';
import { NO_MARK } from '../outbox/outbox-mark';
import { FORMAT } from '../schema';
import { ERASED_FORMAT } from './origins';

/** A reason names places in the body, and a body's keys can be a buyer's words too. */
const ERASED_REASON = 'unreadable, and its body has been erased';

/** The start of the partition key in `byStatus` of a reminder. */
export const REMINDERS = 'expiry#';

export interface Spared {
  /** A quarantined event that nobody has dismissed. */
  readonly undismissed?: boolean;
  /** An event that the store has yet to hear of. */
  readonly notificationPending?: boolean;
}

/**
 * Removes the body, and with it the debt to the store. False where the event is spared, erased already, or not of that
 * settled status. A replay makes it pending only while it has a body, so no consumer is ever left without one.
 */
export async function eraseBody(
  log: Table,
  { id, status }: Pick<EventSummary, 'id' | 'status'>,
  spared: Spared = {},
): Promise<boolean> {
  if (!isProcessed(status)) return false;
  const quarantined = status === 'quarantined';
  const text = [
    '#status = :status AND attribute_exists(#body)',
    ...(quarantined && spared.undismissed ? ['attribute_exists(#dismissal)'] : []),
    ...(spared.notificationPending ? ['attribute_not_exists(#outbox)'] : []),
  ].join(' AND ');
  const gone = { body: undefined, charset: undefined, dismissedReason: undefined, ...NO_MARK };
  const changes = {
    ...gone,
    format: ERASED_FORMAT,
    erasedAt: new Date().toISOString(),
    ...(quarantined && { reason: ERASED_REASON }),
  };
  return updateIf(log, { id }, changes, { text, values: { status } });
}

/** Has expiry look at an event again at that time, although its walk through the log has passed it. Null ends that. */
export function remindOfExpiry(log: Table, id: string, at: string | null): Promise<void> {
  const listed = at && { statusShard: REMINDERS + shardOf(log, id), receivedAt: at };
  return put(log, { id: `${id}#expiry`, format: FORMAT, ...listed });
}
