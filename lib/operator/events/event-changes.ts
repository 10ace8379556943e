import { type Table, updateIf } from '../../../lambda/aws/client/table';
import {
  listedAsDismissed,
  NO_WORK_UNDER_WAY,
  type StoredEvent,
  sameGeneration,
  statusAttributes,
} from '../../../lambda/aws/log/event-log';
import { type Dismissal, isProcessed } from '../../../lambda/domain/event';

// The writes to a stored event that only a person's command makes.

/** Makes the event pending in its next generation. False where another replay or an erasure came first. */
export function reopen(
  log: Table,
  { id, status, generation = 0 }: Pick<StoredEvent, 'id' | 'status' | 'generation'>,
): Promise<boolean> {
  const next = {
    generation: generation + 1,
    replayedAt: new Date().toISOString(),
    ...(status === 'logged' && { wasLogged: true }),
    ...(isProcessed(status) && { wasSettled: true }),
  };
  const changes = { ...statusAttributes(log, id, 'pending'), ...NO_WORK_UNDER_WAY, ...next };
  return updateIf(log, { id }, changes, {
    text: `attribute_exists(#body) AND ${sameGeneration(generation)}`,
    values: { generation },
  });
}
/** False where the event is no longer quarantined for that reason. */
export function dismiss(
  log: Table,
  { id, reason }: Pick<StoredEvent, 'id' | 'reason'>,
  dismissal: Dismissal,
): Promise<boolean> {
  const changes = { ...listedAsDismissed(log, id), dismissal, dismissedReason: reason };
  return updateIf(log, { id }, changes, {
    text: '#status = :quarantined AND #reason = :reason',
    values: { quarantined: 'quarantined', reason },
  });
}
