import { createHash, timingSafeEqual } from 'node:crypto';
import type { KeyCache } from '../aws/keys/key-cache';
import type { SignedBody } from '../providers/kit/verifier';

const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

/** Undefined where the source has no Basic auth, as far as its secret has been read. */
export function passesBasicAuth(
  { headers, passedBasicAuth }: SignedBody & { readonly passedBasicAuth?: boolean },
  { keys }: { readonly keys: KeyCache },
): boolean | undefined {
  const expected = keys.keyringInHand?.basicAuth;
  if (expected === undefined) return undefined;
  const [, given = ''] = /^Basic +(\S+)$/i.exec(headers.authorization?.trim() ?? '') ?? [];
  return passedBasicAuth ?? timingSafeEqual(digest(Buffer.from(given, 'base64')), digest(Buffer.from(expected)));
}
