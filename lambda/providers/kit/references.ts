import type { Fact, References } from '../../domain/fact';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';

interface ReferenceFields {
  readonly reference?: Field;
  /** The field that is used if `reference` is absent or unreadable, such as Stripe's `client_reference_id`. */
  readonly fallback?: Field;
  readonly aliases?: readonly Field[];
}

/**
 * Reads a payment's reference and aliases. They are optional, so an unreadable one is left out. So is the order's own
 * id.
 */
export function readReferences(order: Field, fields: ReferenceFields): References {
  const idAt = (field: Field | undefined): string | null => orNull(() => field?.id() ?? null);
  const preferred = idAt(fields.reference);
  const reference = preferred ?? idAt(fields.fallback);
  const isFallback = preferred === null && reference !== null;
  const aliases = (fields.aliases ?? []).flatMap((field) => idAt(field) ?? []).filter((alias) => alias !== idAt(order));
  return {
    ...(reference !== null && { reference }),
    ...(isFallback && { fallback: true }),
    ...(aliases.length > 0 && { aliases }),
  };
}

/** Gives the fact of an event that reports only a reference or aliases. It gives no fact if the event has neither. */
export function referenceFacts(at: string | null, references: References): Fact[] {
  if (Object.keys(references).length === 0) return [];
  return [{ kind: 'reference', at, amount: null, currency: null, ...references }];
}
