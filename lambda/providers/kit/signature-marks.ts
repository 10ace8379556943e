import type { Body } from '../../domain/event';
import { normalize } from './normalize';
import type { Source } from './provider';
import type { SignedBody, Verifier } from './verifier';

/** Whether a request carries the signature of any of these, well-formed or not. A scanner's does not. */
export function looksSigned({ headers, bytes }: SignedBody, verifiers: readonly Verifier[]): boolean {
  return verifiers.some(
    ({ marks }) => marks.headers.some((name) => headers[name]) || (marks.inBody && bytes.includes(marks.inBody)),
  );
}

/** Whether a body reads as an event of the source's provider. A type alone could be in anyone's JSON. */
export function looksLikeEvent(source: Source, body: Body): boolean {
  const { type, occurredAt, outcome, orders } = normalize(source, body);
  if (type === null) return false;
  const known = outcome === 'applied' || [...(source.provider.envelope.typeSpellings?.values() ?? [])].includes(type);
  return known || occurredAt !== null || orders.length > 0;
}
