import { canonicalJson } from '../../parsing/canonical-json';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';
import type { Effect, Envelope } from './reader';

interface Layout extends Pick<Envelope, 'orderField' | 'typeSpellings'> {
  readonly typeField: string;
  readonly timeField?: string;
  /** The provider's own key for an event. It is not unique by itself. */
  key(root: Field): Field;
}

/** For a body with its type and time at the top, beside `data`. A retry may carry another time. */
export function dataEnvelope({ typeField, timeField, key: keyIn, ...rest }: Layout): Envelope {
  return {
    ...rest,
    type: (root) => root.get(typeField),
    time: timeField ? (root) => root.get(timeField) : undefined,
    empty: (type, nonce) => ({ [typeField]: type, data: { nonce } }),
    identity(root, type) {
      const key = orNull(() => keyIn(root).text());
      const data = root.get('data').value ?? null;
      if (key !== null && data !== null) return [['data', type, key], canonicalJson(data)];

      const whole = root.value instanceof Map ? new Map(root.value) : (root.value ?? null);
      if (whole instanceof Map) {
        if (timeField) whole.delete(timeField);
        if (type !== null) whole.delete(typeField);
      }
      return [['whole', type], canonicalJson(whole)];
    },
  };
}

/** The `effectOf` of a provider whose event type alone decides. */
export function byType<S>(effects: Readonly<Record<string, Effect<S>>>): (type: string) => Effect<S> | undefined {
  const byName = new Map(Object.entries(effects).map(([type, effect]) => [type.toUpperCase(), effect]));
  return (type) => byName.get(type);
}
