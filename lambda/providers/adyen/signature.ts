import type { Body } from '../../domain/event';
import { canonicalJson } from '../../parsing/canonical-json';
import { Field } from '../../parsing/field';
import { JsonNumber, parseJson } from '../../parsing/json';
import { decodeText } from '../../parsing/text';
import { orNull } from '../../parsing/unreadable';
import { decodeSignature, hmac, signedBy, usableKey } from '../kit/hmac';
import type { Verifier } from '../kit/verifier';

/**
 * Adyen signs these fields, joined by colons, with nothing escaped. payhook allows colons in only one of them, so that
 * the signed text can be split into fields in only one way.
 */
const SIGNED_FIELDS = [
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

/**
 * Parses the body with the same parser that reads its facts, so that payhook acts on the values that it verified. The
 * result is absent if the body is not JSON, or repeats a key with two values.
 */
function rootOf({ bytes, charset }: Body): Field {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  return new Field(json?.ambiguous ? undefined : json?.value);
}

/** Gives the text that Adyen signs for an item, or null if a signed field is malformed. A missing field is empty. */
function signedText(item: Field): string | null {
  const values = SIGNED_FIELDS.map((path) => {
    const { value } = item.at(path);
    const text = value instanceof JsonNumber ? value.literal : (value ?? '');
    if (typeof text === 'boolean') return String(text);
    if (typeof text !== 'string' || !text.isWellFormed()) return null;
    const hasForbiddenColon = path !== MAY_HAVE_COLONS && text.includes(':');
    return hasForbiddenColon ? null : text;
  });
  return values.includes(null) ? null : values.join(':');
}

/** Gives each item's signed text and signature. It gives none at all if any item is malformed. */
function signedItems(body: Body): SignedItem[] {
  const items = itemsIn(rootOf(body)).map((item) => {
    const text = signedText(item);
    const { value } = item.at('additionalData.hmacSignature');
    const signature = typeof value === 'string' && decodeSignature(value.trim(), 'base64');
    return text !== null && signature ? { text, signature } : undefined;
  });
  return items.every((item) => item !== undefined) ? items : [];
}

/**
 * Decodes a key, or returns null if it is unusable. `Buffer.from` alone would turn text that is not hex into the empty
 * key.
 */
function keyBytes(key: string): Buffer | null {
  return /^([0-9a-f]{2})+$/i.test(key) ? usableKey(Buffer.from(key, 'hex')) : null;
}

/** Each item of the body carries its own signature, over eight of its fields. */
export const adyenSignature: Verifier = {
  // Adyen's other kinds of webhook, which payhook does not take, have the signature in a header.
  signatureAt: { headers: ['hmacsignature'], inBody: 'hmacSignature' },

  keyMustBe: (key) => (keyBytes(key) ? undefined : 'hex, as the Customer Area shows it'),

  signatureHeadersOf: (delivery) => (signedItems(delivery).length > 0 ? {} : null),

  verify({ bytes, charset }, { keys }) {
    const items = signedItems({ bytes, charset });
    const usableKeys = keys.flatMap((key) => keyBytes(key) ?? []);
    const signed = items.length > 0 && items.every(({ text, signature }) => signedBy(usableKeys, [signature], [text]));
    if (signed) return { ok: true, body: { bytes, charset } };
    const hasSignature = items.length > 0 || bytes.includes('hmacSignature');
    return { ok: false, fault: hasSignature ? 'signature_wrong' : 'signature_missing' };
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
