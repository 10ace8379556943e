import { canonicalJson } from '../../parsing/canonical-json';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';
import type { Effect, Envelope } from './reader';

interface Layout extends Pick<Envelope, 'orderField' | 'typeSpellings'> {
  readonly typeField: string;
  readonly timeField?: string;
  /**
   * Finds the provider's own key for an event. The key is not unique by itself, so the event's id also covers `data`.
   */
  key(root: Field): Field;
}

/**
 * Makes the envelope of a body that has its type and time at the top, beside `data`, as at EBP, EximPe and Eximbay. The
 * time is left out of the event's id, because a retry may carry another time.
 */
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

      // Without the key or `data`, as in EximPe's flat dispute events, the rest of the body identifies the event.
      const whole = root.value instanceof Map ? new Map(root.value) : (root.value ?? null);
      if (whole instanceof Map) {
        if (timeField) whole.delete(timeField);
        if (type !== null) whole.delete(typeField);
      }
      return [['whole', type], canonicalJson(whole)];
    },
  };
}

/** Makes the `effectOf` of a provider at which the event type alone decides the effect. */
export function byType<S>(effects: Readonly<Record<string, Effect<S>>>): (type: string) => Effect<S> | undefined {
  const byName = new Map(Object.entries(effects).map(([type, effect]) => [type.toUpperCase(), effect]));
  return (type) => byName.get(type);
}
