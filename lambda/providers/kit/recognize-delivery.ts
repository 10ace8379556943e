import type { Body } from '../../domain/event';
import { normalize } from './normalize';
import type { Source } from './provider';
import type { SignedBody, Verifier } from './verifier';

/**
 * Checks whether a request has a signature, even a malformed one, where any of the verifiers expects it. A scanner's
 * has none.
 */
export function looksSigned({ headers, bytes }: SignedBody, verifiers: readonly Verifier[]): boolean {
  return verifiers.some(
    ({ signatureAt: { headers: names, inBody } }) =>
      names.some((name) => headers[name]) || (inBody && bytes.includes(inBody)),
  );
}

/**
 * Checks whether a body reads as an event of the source's provider. A type alone is not enough, since any JSON may have
 * one.
 */
export function looksLikeEvent(source: Source, body: Body): boolean {
  const { type, occurredAt, outcome, orders } = normalize(source, body);
  if (type === null) return false;
  const isKnownType =
    outcome === 'applied' || [...(source.provider.envelope.typeSpellings?.values() ?? [])].includes(type);
  return isKnownType || occurredAt !== null || orders.length > 0;
}
