import { type Table, updateIf } from '../../../lambda/aws/client/table';
import {
  listedAsDismissed,
  NO_WORK_UNDER_WAY,
  type StoredEvent,
  sameGeneration,
  statusAttributes,
} from '../../../lambda/aws/log/event-log';
import { type Dismissal, isProcessed } from '../../../lambda/domain/event';

// Only an operator's command makes these writes to a stored event.

/** Makes the event pending in its next generation. Returns false if another replay or an erasure came first. */
export function reopen(
  log: Table,
  { id, status, generation = 0 }: Pick<StoredEvent, 'id' | 'status' | 'generation'>,
): Promise<boolean> {
  const replayMarks = {
    generation: generation + 1,
    replayedAt: new Date().toISOString(),
    ...(status === 'logged' && { wasLogged: true }),
    ...(isProcessed(status) && { wasSettled: true }),
  };
  const changes = { ...statusAttributes(log, id, 'pending'), ...NO_WORK_UNDER_WAY, ...replayMarks };
  return updateIf(log, { id }, changes, {
    text: `attribute_exists(#body) AND ${sameGeneration(generation)}`,
    values: { generation },
  });
}

/** Dismisses a quarantined event. Returns false if the event is no longer quarantined for the given reason. */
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
