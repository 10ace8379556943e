import { randomUUID } from 'node:crypto';
import type { Body } from '../../domain/event';
import { piecesOf, placeholdersIn, type SignatureDescription } from './description';
import { decodeSignature, hmac, type Parts, signedBy, usableKey } from './hmac';
import type { Settings } from './settings';
import type { SignedBody, Verifier } from './verifier';

/** A timestamp with this many digits or more is in milliseconds. Epoch seconds have ten digits until the year 2286. */
const MILLISECOND_DIGITS = 12;

type Headers = SignedBody['headers'];

/** The habits of built-in providers that a description cannot express. */
interface Quirks {
  /**
   * Gives each form of the body that the provider may have signed (EximPe, Eximbay). payhook acts on the first that
   * verifies.
   */
  forms?(body: Body): Iterable<Body>;
  /** Gives the headers that the provider sends and does not sign. Only `sign` uses them, to imitate a real delivery. */
  unsigned?(now: number): Record<string, string>;
  /**
   * EBP's scheme is applied literally. The timestamp is the whole header, and is in seconds however long it is. A body
   * is not refused for having text around its JSON.
   */
  readonly literal?: true;
}

/** Makes the verifier for an HMAC in a header. The HMAC covers the body, and whatever else the description lists. */
export function headerSignature(
  description: SignatureDescription,
  { forms = (body) => [body], unsigned, literal }: Quirks = {},
): Verifier {
  const { separator, prefix = '', timestamp, algorithm = 'sha256', encoding = 'hex' } = description;
  const header = description.header.toLowerCase();
  const timeHeader = timestamp?.header.toLowerCase();
  const pieces = piecesOf(description.signed);
  const placeholders = placeholdersIn(description.signed);
  const signedHeaders = placeholders.flatMap((name) => (name.startsWith('header:') ? headerOf(name) : []));
  const requiredHeaders = [...new Set([header, ...(timeHeader ? [timeHeader] : []), ...signedHeaders])];

  /** Gives the parts of a header's value that begin with `start`, without that beginning. */
  function partsAfter(start: string, value = ''): string[] {
    const parts = (separator ? value.split(separator) : [value]).map((part) => part.trim());
    return parts.filter((part) => part.startsWith(start)).map((part) => part.slice(start.length));
  }

  function timeIn(headers: Headers): string {
    const value = headers[timeHeader ?? ''] ?? '';
    return literal ? value : (partsAfter(timestamp?.prefix ?? '', value)[0] ?? '');
  }

  /** Gives the well-formed signatures. It gives none if the timestamp or a signed header is malformed. */
  function signaturesIn(headers: Headers): Buffer[] {
    const timeForm = literal ? /^\d+$/ : /^\d{1,16}$/;
    if (timestamp && !timeForm.test(timeIn(headers))) return [];
    // If a header could have a brace, a part of a signed body could be moved into that header under the same signature.
    if (!signedHeaders.every((name) => typeof headers[name] === 'string' && /^[^{}]+$/.test(headers[name]))) return [];
    return partsAfter(prefix, headers[header]).flatMap((text) => decodeSignature(text, encoding, algorithm) ?? []);
  }

  function keyBytes(key: string): Buffer | null {
    if (description.key !== 'base64') return Buffer.from(key);
    const text = key.replace(/^whsec_/, '');
    return /^[\w+/-]+={0,2}$/.test(text) ? usableKey(Buffer.from(text, 'base64')) : null;
  }

  function signedText(body: Buffer, headers: Headers, settings: Settings): Parts {
    const values: Record<string, string | Buffer> = {
      body,
      url: placeholders.includes('url') ? (settings.url ?? '') : '',
      timestamp: timeIn(headers),
    };
    return pieces.map((piece, index) => {
      const isPlaceholder = index % 2 === 1;
      return isPlaceholder ? (values[piece] ?? headers[headerOf(piece)] ?? '') : piece;
    });
  }

  /**
   * Checks whether the end of a timestamp or a header may have been moved into the body. Under `{timestamp}{body}`, the
   * time 1700 with the body `{}` has the same signature as the time 170 with the body `0{}`.
   */
  function isShifted(body: Buffer): boolean {
    const bodyIndex = placeholders.indexOf('body');
    const comesFromSender = (name: string): boolean => name !== 'url';
    const mayShiftIntoStart = placeholders.slice(0, bodyIndex).some(comesFromSender);
    const mayShiftIntoEnd = placeholders.slice(bodyIndex + 1).some(comesFromSender);
    const text = body.toString('latin1');
    const firstBrace = text.indexOf('{');
    const lastBrace = text.lastIndexOf('}');
    const beforeJson = mayShiftIntoStart && firstBrace > 0 ? text.slice(0, firstBrace) : '';
    const afterJson = mayShiftIntoEnd && lastBrace >= 0 ? text.slice(lastBrace + 1) : '';
    // The pattern matches any visible ASCII but `[`, `\` and `]`. Brackets are allowed because a body may be a list.
    return /[!-Z^-~]/.test(beforeJson + afterJson);
  }

  /** Gives the first form of the body that one of the keys has signed, or undefined if there is none. */
  function signedForm(
    { headers, bytes, charset }: SignedBody,
    keys: readonly string[],
    settings: Settings,
  ): Body | undefined {
    const signatures = signaturesIn(headers);
    const usableKeys = keys.flatMap((key) => keyBytes(key) ?? []);
    if (signatures.length === 0) return undefined;
    for (const body of forms({ bytes, charset }))
      if (signedBy(usableKeys, signatures, signedText(body.bytes, headers, settings), algorithm)) return body;
    return undefined;
  }

  return {
    signatureAt: { headers: [header] },

    keyMustBe: (key) => (keyBytes(key) ? undefined : 'base64, with or without whsec_ before it'),

    signatureHeadersOf: ({ headers }) =>
      signaturesIn(headers).length > 0
        ? Object.fromEntries(requiredHeaders.map((name) => [name, headers[name] ?? '']))
        : null,

    verify(delivery, { keys, settings, now }) {
      const { headers } = delivery;
      if (!requiredHeaders.every((name) => headers[name])) return { ok: false, fault: 'signature_missing' };
      const body = signedForm(delivery, keys, settings);
      if (!body || (!literal && isShifted(body.bytes))) return { ok: false, fault: 'signature_wrong' };
      const time = timeIn(headers);
      const isInMilliseconds = !literal && time.length >= MILLISECOND_DIGITS;
      const signedSecond = Math.floor(Number(time) / (isInMilliseconds ? 1000 : 1));
      const isFresh = !timestamp || Math.abs(Math.floor(now / 1000) - signedSecond) <= (settings.toleranceSeconds ?? 0);
      return isFresh ? { ok: true, body } : { ok: false, fault: 'timestamp_outside_tolerance' };
    },

    sign(bytes, key, now, settings) {
      const headers: Record<string, string> = Object.fromEntries(signedHeaders.map((name) => [name, randomUUID()]));
      if (timeHeader) headers[timeHeader] = (timestamp?.prefix ?? '') + Math.floor(now / 1000);
      const mac = hmac(keyBytes(key) ?? key, signedText(bytes, headers, settings), algorithm);
      const signature = prefix + mac.toString(encoding);
      return {
        ...unsigned?.(now),
        ...headers,
        // Stripe and Paddle put the timestamp and the signature in one header.
        [header]: header === timeHeader ? headers[header] + (separator ?? '') + signature : signature,
      };
    },
  };
}

/** Gives `webhook-id` for the placeholder `header:Webhook-Id`. */
function headerOf(placeholder: string): string {
  return placeholder.slice('header:'.length).toLowerCase();
}
