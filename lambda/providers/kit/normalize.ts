import { AMENDMENT_TYPE, type Body, type NormalizedEvent, PROBE_TYPE } from '../../domain/event';
import type { Fact } from '../../domain/fact';
import { Field } from '../../parsing/field';
import { type Json, parseJson } from '../../parsing/json';
import { clip, decodeText } from '../../parsing/text';
import { orNull, tryRead, Unreadable } from '../../parsing/unreadable';
import { idOfBytes, idOfContent } from './event-id';
import { modeOf } from './mode';
import type { Envelope, ReadSource } from './reader';

const REASONS_SHOWN = 3;

/**
 * Reads an authentic body into an event. If any part is unreadable, the event is quarantined, and nothing is thrown.
 */
export function normalize(source: ReadSource, { bytes, charset }: Body): NormalizedEvent {
  const { name, provider, settings } = source;
  const { envelope } = provider;
  const json = tryRead(() => parseJson(decodeText(bytes, charset)));
  if (json instanceof Unreadable) {
    const unread = { type: null, occurredAt: null, outcome: 'quarantined', reason: json.reason, orders: [] } as const;
    return { id: idOfBytes(source, bytes), source: name, ...unread };
  }

  const problems = new Set<string>();
  /**
   * Runs one step of the reading. If the step finds something unreadable, this notes the problem and returns undefined.
   */
  function read<T>(reader: () => T): T | undefined {
    const value = tryRead(reader);
    if (!(value instanceof Unreadable)) return value;
    problems.add(value.reason);
    return undefined;
  }

  const root = new Field(json.value);
  const type = read(() => typeOf(root, envelope)) ?? null;
  const time = envelope.time?.(root).optional;
  const occurredAt = read(() => time?.time(settings.timeZone)) ?? null;
  const isPayhookType = type === PROBE_TYPE || type === AMENDMENT_TYPE;
  const { isTest, mismatch } = modeOf(isPayhookType ? undefined : envelope.live?.(root), settings);
  if (mismatch?.outcome === 'quarantined') problems.add(mismatch.reason);
  const givesNoFacts = type === null || isPayhookType || mismatch !== undefined;
  const effect = givesNoFacts ? undefined : read(() => provider.effectOf(type, root, settings));
  const entries = read(() => effect?.entries(root)) ?? [];
  // A repeated key inside an entry spoils only that entry, so the entries are checked one by one below.
  if (json.ambiguous) read(() => root.refuseRepeats(new Set(entries.map(({ value }) => value))));
  // No fact counts if the envelope is unreadable. A problem that is found after this line leaves the other facts
  // counting.
  const envelopeIsReadable = problems.size === 0;
  read(() => envelope.refuseUnread?.(root));

  const orders = new Map<string, Fact[]>();
  const { orderField = '' } = envelope;
  for (const entry of entries) {
    read(() => {
      const orderId = (effect?.order?.(entry.object()) ?? entry.object().get(orderField)).id();
      // The order is listed first, so that the event can be found by it even if the fact is unreadable.
      const facts = orders.get(orderId) ?? [];
      orders.set(orderId, facts);
      if (json.ambiguous) entry.refuseRepeats();
      const fact = effect?.fact(entry, { settings, occurredAt });
      if (fact && envelopeIsReadable) facts.push(...[fact].flat().map(isTest ? markAsTest : (each) => each));
    });
  }

  // Orders that the body only mentions are listed without facts, so that `events --order` and `erase --order` find the
  // event.
  const mentions = orders.size > 0 ? (effect?.otherOrders?.(root) ?? []) : orderMentions(envelope, json.value);
  for (const orderId of mentions.flatMap((field) => orNull(() => field.id()) ?? []))
    orders.set(orderId, orders.get(orderId) ?? []);

  const outcomeIfReadable = entries.length > 0 && !effect?.logged ? 'applied' : 'logged';
  return {
    id: json.ambiguous ? idOfBytes(source, bytes) : idOfContent(source, type, root),
    source: name,
    type,
    occurredAt: envelope.time ? occurredAt : latestTime(orders.values()),
    outcome: problems.size > 0 ? 'quarantined' : outcomeIfReadable,
    reason: reasonOf([...problems]) ?? mismatch?.reason ?? null,
    orders: Array.from(orders, ([orderId, facts]) => ({ orderId, facts })),
    ...(mismatch && { wrongMode: true }),
  };
}

function markAsTest(fact: Fact): Fact {
  return { ...fact, test: true };
}

function typeOf(root: Field, { type: typeIn, typeSpellings }: Envelope): string {
  const type = typeIn(root.object()).word();
  return typeSpellings?.get(type) ?? type;
}

/**
 * Finds the order ids in a body that has no entry with one. Its shape is unknown, so `orderField` counts at any depth.
 */
function orderMentions({ orderField, ordersIn }: Envelope, body: Json): Field[] {
  const members = orderField ? membersNamed(orderField, body) : [];
  return [...members, ...(ordersIn?.(new Field(body)) ?? [])];
}

function membersNamed(name: string, value: Json): Field[] {
  if (!(value instanceof Map || Array.isArray(value))) return [];
  const own = value instanceof Map && value.has(name) ? new Field(value.get(name)) : [];
  return [own, ...[...value.values()].map((child) => membersNamed(name, child))].flat();
}

/** An event whose envelope has no time, as at Eximbay, is dated by its latest fact. */
function latestTime(factsByOrder: Iterable<Fact[]>): string | null {
  const times = [...factsByOrder].flat().flatMap(({ at }) => at ?? []);
  return times.sort().at(-1) ?? null;
}

function reasonOf(problems: readonly string[]): string | null {
  if (problems.length === 0) return null;
  const more = problems.length > REASONS_SHOWN ? `; and ${problems.length - REASONS_SHOWN} more` : '';
  return clip(problems.slice(0, REASONS_SHOWN).join('; '), 600) + more;
}
