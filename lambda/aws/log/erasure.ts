import { type EventSummary, isProcessed } from '../../domain/event';
import { put, shardOf, type Table, updateIf } from '../client/table';
import { NO_MARK } from '../outbox/outbox-mark';
import { FORMAT } from '../schema';
import { ERASED_FORMAT } from './origins';

/** Replaces a quarantine reason. A reason gives paths in the body, and a body's keys can be text that a buyer wrote. */
const ERASED_REASON = 'unreadable, and its body has been erased';

/** The start of a reminder's partition key in `byStatus`. */
export const REMINDER_PREFIX = 'expiry#';

/** The kinds of event that an erasure leaves alone. */
export interface Exemptions {
  /** Exempts a quarantined event that nobody has dismissed. */
  readonly undismissed?: boolean;
  /** Exempts an event whose notification the store has yet to acknowledge. */
  readonly notificationPending?: boolean;
}

/**
 * Removes an event's body, and cancels any pending notification of the event. Returns false if the event is exempt,
 * is already erased, is not processed, or no longer has the given status.
 *
 * No consumer is ever left without a body: only a processed event is erased, and a replay makes an event pending only
 * while the event has its body.
 */
export async function eraseBody(
  log: Table,
  { id, status }: Pick<EventSummary, 'id' | 'status'>,
  exempt: Exemptions = {},
): Promise<boolean> {
  if (!isProcessed(status)) return false;
  const quarantined = status === 'quarantined';
  const conditions = ['#status = :status', 'attribute_exists(#body)'];
  if (quarantined && exempt.undismissed) conditions.push('attribute_exists(#dismissal)');
  if (exempt.notificationPending) conditions.push('attribute_not_exists(#outbox)');
  const removed = { body: undefined, charset: undefined, dismissedReason: undefined, ...NO_MARK };
  const changes = {
    ...removed,
    format: ERASED_FORMAT,
    erasedAt: new Date().toISOString(),
    ...(quarantined && { reason: ERASED_REASON }),
  };
  return updateIf(log, { id }, changes, { text: conditions.join(' AND '), values: { status } });
}

/**
 * Sets a reminder, which makes the expiry of bodies look at an event again at the time `at`, even though its walk
 * through the log has passed the event. A null `at` cancels the reminder.
 */
export function remindOfExpiry(log: Table, id: string, at: string | null): Promise<void> {
  const indexKeys = at ? { statusShard: REMINDER_PREFIX + shardOf(log, id), receivedAt: at } : {};
  return put(log, { id: `${id}#expiry`, format: FORMAT, ...indexKeys });
}
