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

export function idOfContent({ name, provider }: ReadSource, type: string | null, root: Field): string {
  const [labels, content] = provider.envelope.identity(root, type);
  return digest([name, ...labels], content);
}

export function idOfBytes({ name }: Pick<ReadSource, 'name'>, bytes: Buffer): string {
  return digest([name, 'bytes'], bytes);
}

/** The id that a body would have if its provider gave it none. */
export function idOfBody(source: Pick<ReadSource, 'name'>, { bytes, charset }: Body): string {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  if (!json || json.ambiguous) return idOfBytes(source, bytes);
  const [labels, content] = byWholeBody(new Field(json.value));
  return digest([source.name, ...labels], content);
}

/** Equal for events that tell of the same orders and facts, whenever each is dated. */
export function digestOfFacts(orders: readonly OrderFacts[]): string {
  const told = orders.map(({ orderId, facts }) => [
    orderId,
    facts.map(writeFact).map(({ at: _, progress: __, ...fact }) => JSON.stringify(fact, Object.keys(fact).sort())),
  ]);
  return digest(['money'], JSON.stringify(told));
}

/** For a provider that gives an event no id. */
export function byWholeBody(root: Field): Identity {
  return [['body'], canonicalJson(root.value ?? null)];
}

/** For a provider whose retries may differ in more than the event's id. */
export function byOwnId(id: Field, root: Field, type: string | null): Identity {
  const text = orNull(() => id.text());
  return text === null ? byWholeBody(root) : [['id', type, text], ''];
}

function digest(head: readonly (string | null)[], content: string | Buffer): string {
  return createHash('sha256').update(JSON.stringify(head)).update(content).digest('hex').slice(0, 32);
}
