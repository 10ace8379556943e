import { createHash } from 'node:crypto';
import type { Body, OrderFacts } from '../../domain/event';
import { writeFact } from '../../domain/stored-forms';
import { canonicalJson } from '../../parsing/canonical-json';
import { Field } from '../../parsing/field';
import { parseJson } from '../../parsing/json';
import { decodeText } from '../../parsing/text';
import { orNull } from '../../parsing/unreadable';
import type { Identity, ReadSource } from './reader';

// Stored events are deduplicated by these ids without a time window, so the derivation must never change.

/** Gives the id of an event whose body could be parsed. The provider's envelope decides what goes into the id. */
export function idOfContent({ name, provider }: ReadSource, type: string | null, root: Field): string {
  const [labels, content] = provider.envelope.identity(root, type);
  return digest([name, ...labels], content);
}

/** Gives the id of an event whose body is not JSON, or repeats a key with two values. */
export function idOfBytes({ name }: Pick<ReadSource, 'name'>, bytes: Buffer): string {
  return digest([name, 'bytes'], bytes);
}

/** Gives the id that an event would have if its provider gave events no ids. */
export function idOfBody(source: Pick<ReadSource, 'name'>, { bytes, charset }: Body): string {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  if (!json || json.ambiguous) return idOfBytes(source, bytes);
  const [labels, content] = byWholeBody(new Field(json.value));
  return digest([source.name, ...labels], content);
}

/** Gives a digest that is equal for events that report the same orders and facts, whatever their times and mode are. */
export function digestOfFacts(orders: readonly OrderFacts[]): string {
  const comparable = orders.map(({ orderId, facts }) => [
    orderId,
    facts
      .map(writeFact)
      .map(({ at: _, progress: __, test: ___, ...fact }) => JSON.stringify(fact, Object.keys(fact).sort())),
  ]);
  return digest(['money'], JSON.stringify(comparable));
}

/** Identifies an event by its whole body. Adyen and Razorpay need this, because their bodies have no event id. */
export function byWholeBody(root: Field): Identity {
  return [['body'], canonicalJson(root.value ?? null)];
}

/**
 * Identifies an event by the provider's own id, so a retry is recognized even if the rest of its body differs. An event
 * without an id is identified by its whole body.
 */
export function byOwnId(id: Field, root: Field, type: string | null): Identity {
  const text = orNull(() => id.text());
  return text === null ? byWholeBody(root) : [['id', type, text], ''];
}

function digest(head: readonly (string | null)[], content: string | Buffer): string {
  return createHash('sha256').update(JSON.stringify(head)).update(content).digest('hex').slice(0, 32);
}
