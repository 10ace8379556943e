import { randomUUID } from 'node:crypto';
import type { Body } from '../../domain/event';
import { piecesOf, placeholdersIn, type SignatureDescription } from './description';
import { decodeSignature, hmac, type Parts, signedBy, usableKey } from './hmac';
import type { Settings } from './settings';
import type { SignedBody, Verifier } from './verifier';

/** Seconds have ten digits until the year 2286. */
const MILLISECOND_DIGITS = 12;

type Headers = SignedBody['headers'];

/** What no description can say. */
interface Quirks {
  /** The texts that the provider may have signed in the body's place. The first that holds is the one to act on. */
  forms?(body: Body): Iterable<Body>;
  /** Headers that it sends and does not sign. */
  unsigned?(now: number): Record<string, string>;
  /** The timestamp is all of its header and in seconds whatever its size, and a body may have text around its JSON. */
  readonly literal?: true;
}

/** An HMAC in a header, over the body and whatever else the description names. */
export function headerSignature(
  description: SignatureDescription,
  { forms = (body) => [body], unsigned, literal }: Quirks = {},
): Verifier {
  const { separator, prefix = '', timestamp, algorithm = 'sha256', encoding = 'hex' } = description;
  const header = description.header.toLowerCase();
  const timeHeader = timestamp?.header.toLowerCase();
  const pieces = piecesOf(description.signed);
  const names = placeholdersIn(description.signed);
  const signedHeaders = names.flatMap((name) => (name.startsWith('header:') ? headerOf(name) : []));
  const needed = [...new Set([header, ...(timeHeader ? [timeHeader] : []), ...signedHeaders])];

  function partsAfter(start: string, value = ''): string[] {
    const parts = (separator ? value.split(separator) : [value]).map((part) => part.trim());
    return parts.filter((part) => part.startsWith(start)).map((part) => part.slice(start.length));
  }
  const timeIn = (headers: Headers): string =>
    (literal ? headers[timeHeader ?? ''] : partsAfter(timestamp?.prefix ?? '', headers[timeHeader ?? ''])[0]) ?? '';

  /** The well-formed ones, and none where anything else that is signed is malformed. */
  function signaturesIn(headers: Headers): Buffer[] {
    if (timestamp && !(literal ? /^\d+$/ : /^\d{1,16}$/).test(timeIn(headers))) return [];
    // With a brace in it, a header could take over part of a signed body.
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
      url: names.includes('url') ? (settings.url ?? '') : '',
      timestamp: timeIn(headers),
    };
    return pieces.map((piece, place) => (place % 2 === 0 ? piece : (values[piece] ?? headers[headerOf(piece)] ?? '')));
  }

  /**
   * Whether the end of a timestamp or a header may have been moved into the body. Under `{timestamp}{body}`, the time
   * 1700 with the body `{}` has the same signature as the time 170 with the body `0{}`.
   */
  function isShifted(body: Buffer): boolean {
    const [place, text] = [names.indexOf('body'), body.toString('latin1')];
    const varies = (name: string): boolean => name !== 'url';
    const [open, close] = [text.indexOf('{'), text.lastIndexOf('}')];
    const before = open > 0 && names.slice(0, place).some(varies) ? text.slice(0, open) : '';
    const after = close >= 0 && names.slice(place + 1).some(varies) ? text.slice(close + 1) : '';
    // Any visible ASCII but `[`, `\` and `]`: a body may be a list.
    return /[!-Z^-~]/.test(before + after);
  }

  function signedForm(
    { headers, bytes, charset }: SignedBody,
    keys: readonly string[],
    settings: Settings,
  ): Body | undefined {
    const [signatures, usable] = [signaturesIn(headers), keys.flatMap((key) => keyBytes(key) ?? [])];
    if (signatures.length === 0) return undefined;
    for (const body of forms({ bytes, charset }))
      if (signedBy(usable, signatures, signedText(body.bytes, headers, settings), algorithm)) return body;
    return undefined;
  }

  return {
    marks: { headers: [header] },

    keyMustBe: (key) => (keyBytes(key) ? undefined : 'base64, with or without whsec_ before it'),

    proofIn: ({ headers }) =>
      signaturesIn(headers).length > 0 ? Object.fromEntries(needed.map((name) => [name, headers[name] ?? ''])) : null,

    verify(delivery, { keys, settings, now }) {
      const { headers } = delivery;
      if (!needed.every((name) => headers[name])) return { ok: false, fault: 'signature_missing' };
      const body = signedForm(delivery, keys, settings);
      if (!body || (!literal && isShifted(body.bytes))) return { ok: false, fault: 'signature_wrong' };
      const time = timeIn(headers);
      const second = Math.floor(Number(time) / (!literal && time.length >= MILLISECOND_DIGITS ? 1000 : 1));
      const fresh = !timestamp || Math.abs(Math.floor(now / 1000) - second) <= (settings.toleranceSeconds ?? 0);
      return fresh ? { ok: true, body } : { ok: false, fault: 'timestamp_outside_tolerance' };
    },

    sign(bytes, key, now, settings) {
      const headers: Record<string, string> = Object.fromEntries(signedHeaders.map((name) => [name, randomUUID()]));
      if (timeHeader) headers[timeHeader] = (timestamp?.prefix ?? '') + Math.floor(now / 1000);
      const mac = hmac(keyBytes(key) ?? key, signedText(bytes, headers, settings), algorithm);
      const signature = prefix + mac.toString(encoding);
      return {
        ...unsigned?.(now),
        ...headers,
        [header]: header === timeHeader ? headers[header] + (separator ?? '') + signature : signature,
      };
    },
  };
}

function headerOf(name: string): string {
  return name.slice('header:'.length).toLowerCase();
}
