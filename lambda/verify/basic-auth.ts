import { createHash, timingSafeEqual } from 'node:crypto';
import type { KeyCache } from '../aws/keys/key-cache';
import type { SignedBody } from '../providers/kit/verifier';

const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

/**
 * Whether the delivery has the right credentials. Returns undefined if the source's cached secret sets no Basic auth.
 */
export function passesBasicAuth(
  { headers, passedBasicAuth }: SignedBody & { readonly passedBasicAuth?: boolean },
  { keys }: { readonly keys: KeyCache },
): boolean | undefined {
  const expected = keys.cachedKeyring?.basicAuth;
  if (expected === undefined) return undefined;
  const [, given = ''] = /^Basic +(\S+)$/i.exec(headers.authorization?.trim() ?? '') ?? [];
  return passedBasicAuth ?? timingSafeEqual(digest(Buffer.from(given, 'base64')), digest(Buffer.from(expected)));
}
