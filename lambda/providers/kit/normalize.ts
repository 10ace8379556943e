import { AMENDMENT_TYPE, type Body, type NormalizedEvent, PROBE_TYPE } from '../../domain/event';
import type { Fact } from '../../domain/fact';
import { Field } from '../../parsing/field';
import { type Json, parseJson } from '../../parsing/json';
import { clip, decodeText } from '../../parsing/text';
import { orNull, tryRead, Unreadable } from '../../parsing/unreadable';
import { idOfBytes, idOfContent } from './event-id';
import type { Envelope, ReadSource } from './reader';

const REASONS_SHOWN = 3;

/** Reads an authentic body. What cannot be read becomes the reason of a quarantined event, never an exception. */
export function normalize(source: ReadSource, { bytes, charset }: Body): NormalizedEvent {
  const { name, provider, settings } = source;
  const { envelope } = provider;
  const json = tryRead(() => parseJson(decodeText(bytes, charset)));
  if (json instanceof Unreadable) {
    const unread = { type: null, occurredAt: null, outcome: 'quarantined', reason: json.reason, orders: [] } as const;
    return { id: idOfBytes(source, bytes), source: name, ...unread };
  }

  const problems = new Set<string>();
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
  const ours = type === PROBE_TYPE || type === AMENDMENT_TYPE;
  const effect = type === null || ours ? undefined : read(() => provider.effectOf(type, root, settings));
  const entries = read(() => effect?.entries(root)) ?? [];
  if (json.ambiguous) read(() => root.refuseRepeats(new Set(entries.map(({ value }) => value))));
  const envelopeHolds = problems.size === 0;
  read(() => envelope.refuseUnread?.(root));

  const orders = new Map<string, Fact[]>();
  const { orderField = '' } = envelope;
  for (const entry of entries) {
    read(() => {
      const orderId = (effect?.order?.(entry.object()) ?? entry.object().get(orderField)).id();
      const facts = orders.get(orderId) ?? [];
      orders.set(orderId, facts);
      if (json.ambiguous) entry.refuseRepeats();
      const fact = effect?.fact(entry, { settings, occurredAt });
      if (fact && envelopeHolds) facts.push(...[fact].flat());
    });
  }

  const places =
    orders.size > 0
      ? (effect?.otherOrders?.(root) ?? [])
      : [...(orderField ? membersNamed(orderField, json.value) : []), ...(envelope.ordersIn?.(root) ?? [])];
  for (const orderId of places.flatMap((place) => orNull(() => place.id()) ?? []))
    orders.set(orderId, orders.get(orderId) ?? []);

  const readable = entries.length > 0 && !effect?.logged ? 'applied' : 'logged';
  return {
    id: json.ambiguous ? idOfBytes(source, bytes) : idOfContent(source, type, root),
    source: name,
    type,
    occurredAt: envelope.time ? occurredAt : latestTime(orders.values()),
    outcome: problems.size > 0 ? 'quarantined' : readable,
    reason: reasonOf([...problems]),
    orders: Array.from(orders, ([orderId, facts]) => ({ orderId, facts })),
  };
}

function typeOf(root: Field, { type: typeIn, typeSpellings }: Envelope): string {
  const type = typeIn(root.object()).word();
  return typeSpellings?.get(type) ?? type;
}

/** The shape of a logged event is not known, so an order id counts wherever it stands. */
function membersNamed(name: string, value: Json): Field[] {
  if (!(value instanceof Map || Array.isArray(value))) return [];
  const own = value instanceof Map && value.has(name) ? new Field(value.get(name)) : [];
  return [own, ...[...value.values()].map((child) => membersNamed(name, child))].flat();
}

/** An envelope with no time of its own is dated by its latest entry. */
function latestTime(factsByOrder: Iterable<Fact[]>): string | null {
  const times = [...factsByOrder].flat().flatMap(({ at }) => at ?? []);
  return times.sort().at(-1) ?? null;
}

function reasonOf(problems: readonly string[]): string | null {
  if (problems.length === 0) return null;
  const more = problems.length > REASONS_SHOWN ? `; and ${problems.length - REASONS_SHOWN} more` : '';
  return clip(problems.slice(0, REASONS_SHOWN).join('; '), 600) + more;
}
