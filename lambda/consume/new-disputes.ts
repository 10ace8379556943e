import type { OrderState } from '../domain/order';
import { report } from '../runtime/telemetry';

/** Reports to `DisputesOpened` each dispute that has opened, has reopened, or is already lost when first seen. */
export function reportNewDisputes(source: string, before: OrderState | null, after: OrderState | null): void {
  const statesBefore = new Map(before?.disputes.map(({ id, state }) => [id, state]));
  const newDisputes = after?.disputes.filter(({ id, state }) => {
    const hasOpened = state === 'open' && statesBefore.get(id) !== 'open';
    const isFirstSeenLost = state === 'lost' && !statesBefore.has(id);
    return hasOpened || isFirstSeenLost;
  });
  if (!newDisputes?.length) return;
  const line = { source, eventId: null, outcome: 'dispute_opened', reason: null, startedAt: Date.now() };
  report({ step: 'consume', ...line }, { DisputesOpened: newDisputes.length });
}
