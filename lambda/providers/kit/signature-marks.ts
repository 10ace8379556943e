import type { Body } from '../../domain/event';
import { normalize } from './normalize';
import type { SignedBody, Source } from './provider';

// Of every provider, also of those that a stack does not have: their webhooks may have been given its URL.
const HEADERS = [
  'x-webhook-signature',
  'eximbay-webhook-signature',
  'stripe-signature',
  'hmacsignature',
  'x-razorpay-signature',
  'paddle-signature',
  'x-square-hmacsha256-signature',
];
const IN_BODY = ['hmacSignature'];

/** Whether a request carries any provider's signature, well-formed or not. A scanner's does not. */
export function looksSigned({ headers, bytes }: SignedBody, describedHeaders: readonly string[]): boolean {
  return (
    [...HEADERS, ...describedHeaders].some((name) => headers[name]) || IN_BODY.some((name) => bytes.includes(name))
  );
}

/** Whether a body reads as an event of the source's provider. A type alone could be in anyone's JSON. */
export function looksLikeEvent(source: Source, body: Body): boolean {
  const { type, occurredAt, outcome, orders } = normalize(source, body);
  if (type === null) return false;
  const known = outcome === 'applied' || [...(source.provider.envelope.aliases?.values() ?? [])].includes(type);
  return known || occurredAt !== null || orders.length > 0;
}
