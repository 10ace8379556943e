import type { Body } from '../../domain/event';
import { canonicalJson } from '../../parsing/canonical-json';
import { Field } from '../../parsing/field';
import { JsonNumber, parseJson } from '../../parsing/json';
import { decodeText } from '../../parsing/text';
import { orNull } from '../../parsing/unreadable';
import { decodeSignature, hmac, signedBy, usableKey } from '../kit/hmac';
import type { Verifier } from '../kit/verifier';

/** Joined by colons with nothing escaped. With colons in only one of them, the text still has only one reading. */
const SIGNED = [
  'pspReference',
  'originalReference',
  'merchantAccountCode',
  'merchantReference',
  'amount.value',
  'amount.currency',
  'eventCode',
  'success',
];
const MAY_HAVE_COLONS = 'merchantReference';

interface SignedItem {
  readonly text: string;
  readonly signature: Buffer;
}

export function itemsIn(root: Field): Field[] {
  const list = root.get('notificationItems');
  return Array.isArray(list.value) ? list.children().map((entry) => entry.get('NotificationRequestItem')) : [];
}

/** By the same reader as the facts, so that what is acted on is what was verified. A repeated key has no one value. */
function rootOf({ bytes, charset }: Body): Field {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  return new Field(json?.ambiguous ? undefined : json?.value);
}

function signedText(item: Field): string | null {
  const values = SIGNED.map((path) => {
    const { value = null } = item.at(path);
    const text = value instanceof JsonNumber ? value.literal : (value ?? '');
    if (typeof text === 'boolean') return String(text);
    return typeof text === 'string' && text.isWellFormed() && (path === MAY_HAVE_COLONS || !text.includes(':'))
      ? text
      : null;
  });
  return values.includes(null) ? null : values.join(':');
}

/** None unless every item is well-formed. */
function signedItems(body: Body): SignedItem[] {
  const items = itemsIn(rootOf(body)).map((item) => {
    const [text, { value }] = [signedText(item), item.at('additionalData.hmacSignature')];
    const signature = typeof value === 'string' && decodeSignature(value.trim(), 'base64');
    return text !== null && signature ? { text, signature } : undefined;
  });
  return items.every((item) => item !== undefined) ? items : [];
}

/** `Buffer.from` alone would make the empty key of any text that is not hex. */
function keyBytes(key: string): Buffer | null {
  return /^([0-9a-f]{2})+$/i.test(key) ? usableKey(Buffer.from(key, 'hex')) : null;
}

/** Each item of the body carries its own signature, over eight of its fields. */
export const adyenSignature: Verifier = {
  // Its other kinds of webhook, which payhook does not take, have the signature in a header.
  marks: { headers: ['hmacsignature'], inBody: 'hmacSignature' },

  keyMustBe: (key) => (keyBytes(key) ? undefined : 'hex, as the Customer Area shows it'),

  proofIn: (delivery) => (signedItems(delivery).length > 0 ? {} : null),

  verify({ bytes, charset }, { keys }) {
    const [items, usable] = [signedItems({ bytes, charset }), keys.flatMap((key) => keyBytes(key) ?? [])];
    const signed = items.length > 0 && items.every(({ text, signature }) => signedBy(usable, [signature], [text]));
    if (signed) return { ok: true, body: { bytes, charset } };
    return {
      ok: false,
      fault: items.length > 0 || bytes.includes('hmacSignature') ? 'signature_wrong' : 'signature_missing',
    };
  },

  sign: () => ({}),

  signBody(bytes, key) {
    const root = rootOf({ bytes, charset: null });
    for (const item of itemsIn(root)) {
      const { value: given } = item.get('additionalData');
      const signature = hmac(keyBytes(key) ?? key, [signedText(item) ?? '']).toString('base64');
      if (item.value instanceof Map)
        item.value.set('additionalData', new Map(given instanceof Map ? given : []).set('hmacSignature', signature));
    }
    return root.value === undefined ? bytes : Buffer.from(canonicalJson(root.value));
  },
};
