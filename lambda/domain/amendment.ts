import { createHash, randomUUID } from 'node:crypto';
import { AMENDMENT_TYPE, type NormalizedEvent } from './event';
import type { AmendmentFact } from './fact';
import type { OrderKey } from './order';

// An amendment is stored as an event with a body of payhook's own, so that the log, the queue and a replay carry it.

interface AmendmentBody extends OrderKey {
  readonly fact: AmendmentFact;
  readonly more?: readonly AmendmentFact[];
}

export function amendmentBody({ source, orderId }: OrderKey, ...[fact, ...others]: AmendmentFact[]): Buffer {
  const more = others.length > 0 ? others : undefined;
  return Buffer.from(JSON.stringify({ type: AMENDMENT_TYPE, nonce: randomUUID(), source, orderId, fact, more }));
}

/** Call this only for a body that the log marks as an amendment. A webhook never gets that mark. */
export function readAmendment(body: Buffer): NormalizedEvent {
  const { source, orderId, fact, more = [] } = JSON.parse(body.toString()) as AmendmentBody;
  // The id of a provider's event is the hash of a JSON list and more, so it can never equal the hash of this object.
  const id = createHash('sha256').update(body).digest('hex').slice(0, 32);
  const orders = [{ orderId, facts: [fact, ...more] }];
  return { id, source, type: AMENDMENT_TYPE, occurredAt: fact.at, outcome: 'applied', reason: null, orders };
}
