import type { OrderState } from '../domain/order';
import { report } from '../runtime/telemetry';

/** Counts each dispute that has opened, or opened again, or is lost when it is first heard of. */
export function reportNewDisputes(source: string, before: OrderState | null, after: OrderState | null): void {
  const was = new Map(before?.disputes.map(({ id, state }) => [id, state]));
  const fresh = after?.disputes.filter(({ id, state }) =>
    state === 'open' ? was.get(id) !== 'open' : state === 'lost' && !was.has(id),
  );
  if (!fresh?.length) return;
  const line = { source, eventId: null, outcome: 'dispute_opened', reason: null, startedAt: Date.now() };
  report({ step: 'consume', ...line }, { DisputesOpened: fresh.length });
}
