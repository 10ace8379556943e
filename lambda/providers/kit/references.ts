import type { Fact, References } from '../../domain/fact';
import type { Field } from '../../parsing/field';
import { orNull } from '../../parsing/unreadable';

interface Places {
  readonly reference?: Field;
  /** Where the reference is, failing that. */
  readonly otherwise?: Field;
  readonly aliases?: readonly Field[];
}

/** No name is needed, so one that is unreadable is left out. The order's own id is no alias. */
export function readReferences(order: Field, { reference, otherwise, aliases = [] }: Places): References {
  const idAt = (field: Field | undefined): string | null => orNull(() => field?.id() ?? null);
  const [best, second] = [idAt(reference), idAt(otherwise)];
  const others = aliases.flatMap((field) => idAt(field) ?? []).filter((alias) => alias !== idAt(order));
  return {
    ...(best !== null ? { reference: best } : second !== null && { reference: second, fallback: true }),
    ...(others.length > 0 && { aliases: others }),
  };
}

/** For an event that tells nothing else. */
export function referenceFacts(at: string | null, names: References): Fact[] {
  return Object.keys(names).length > 0 ? [{ kind: 'reference', at, amount: null, currency: null, ...names }] : [];
}
