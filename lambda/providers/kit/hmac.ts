import { createHmac, timingSafeEqual } from 'node:crypto';

const SIGNATURE_PATTERNS = {
  sha256: { hex: /^[0-9a-f]{64}$/i, base64: /^[\w+/-]{43}=?$/ },
  sha512: { hex: /^[0-9a-f]{128}$/i, base64: /^[\w+/-]{86}(==)?$/ },
};
type Algorithm = keyof typeof SIGNATURE_PATTERNS;
export type Parts = readonly (string | Buffer)[];

export function hmac(key: string | Buffer, parts: Parts, algorithm: Algorithm = 'sha256'): Buffer {
  const mac = createHmac(algorithm, key);
  for (const part of parts) mac.update(part);
  return mac.digest();
}

/** Decodes a signature, or returns null if it is malformed. `Buffer.from` alone would ignore invalid characters. */
export function decodeSignature(
  text: string,
  encoding: 'hex' | 'base64',
  algorithm: Algorithm = 'sha256',
): Buffer | null {
  return SIGNATURE_PATTERNS[algorithm][encoding].test(text) ? Buffer.from(text, encoding) : null;
}

/** Checks whether one of the keys made one of the signatures. Each comparison takes constant time. */
export function signedBy(
  keys: readonly Buffer[],
  signatures: readonly Buffer[],
  parts: Parts,
  algorithm?: Algorithm,
): boolean {
  const macs = signatures.length > 0 ? keys.map((key) => hmac(key, parts, algorithm)) : [];
  return macs.some((mac) => signatures.some((signature) => timingSafeEqual(mac, signature)));
}

/**
 * Returns null for a key of only zeros. HMAC pads keys with zeros, so that is the empty key, with which anyone can
 * sign.
 */
export function usableKey(bytes: Buffer): Buffer | null {
  return bytes.some((byte) => byte !== 0) ? bytes : null;
}
