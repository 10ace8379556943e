import { createHmac, timingSafeEqual } from 'node:crypto';

const FORMS = {
  sha256: { hex: /^[0-9a-f]{64}$/i, base64: /^[\w+/-]{43}=?$/ },
  sha512: { hex: /^[0-9a-f]{128}$/i, base64: /^[\w+/-]{86}(==)?$/ },
};
type Algorithm = keyof typeof FORMS;
export type Parts = readonly (string | Buffer)[];

export function hmac(key: string | Buffer, parts: Parts, algorithm: Algorithm = 'sha256'): Buffer {
  const mac = createHmac(algorithm, key);
  for (const part of parts) mac.update(part);
  return mac.digest();
}

/** The bytes of a signature, or null. `Buffer.from` alone would pass over what is not of the encoding. */
export function decodeSignature(
  text: string,
  encoding: 'hex' | 'base64',
  algorithm: Algorithm = 'sha256',
): Buffer | null {
  return FORMS[algorithm][encoding].test(text) ? Buffer.from(text, encoding) : null;
}

/** Whether one of the keys made one of the signatures, compared in constant time. */
export function signedBy(
  keys: readonly Buffer[],
  signatures: readonly Buffer[],
  parts: Parts,
  algorithm?: Algorithm,
): boolean {
  const macs = signatures.length > 0 ? keys.map((key) => hmac(key, parts, algorithm)) : [];
  return macs.some((mac) => signatures.some((signature) => timingSafeEqual(mac, signature)));
}

/** HMAC pads its key with zero bytes, so a key of zeros alone is the empty key, which anyone can sign with. */
export function usableKey(bytes: Buffer): Buffer | null {
  return bytes.some((byte) => byte !== 0) ? bytes : null;
}
