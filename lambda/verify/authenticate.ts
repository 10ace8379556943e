import type { KeyCache } from '../aws/keys/key-cache';
import { type Body, MAX_BODY_BYTES } from '../domain/event';
import type { Source } from '../providers/kit/provider';
import type { SignedBody, Verification } from '../providers/kit/verifier';
import { inRanges } from '../runtime/address-ranges';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { passesBasicAuth } from './basic-auth';
import { type Refusal, refusal } from './reply';

/** Reading the keys may take this share of the time that the provider waits for an answer. */
const KEY_WAIT_SHARE = 0.3;

export interface GuardedSource extends Source {
  readonly allowedIps?: readonly string[];
  readonly keys: KeyCache;
}

export interface Delivery extends SignedBody {
  /** The peer's address as API Gateway saw it. Forwarding headers are not used, because anyone can write them. */
  readonly address: string;
  readonly requestId: string;
  readonly receivedAt: number;
  /** When work on the delivery began. For a held delivery, this is long after it was received. */
  readonly startedAt: number;
  /** This is false if one of payhook's own commands sent the delivery. */
  readonly real: boolean;
  /**
   * When the expiry of bodies should look at the event. It is set for a held delivery, which keeps its old
   * `receivedAt`.
   */
  readonly remindAt?: string;
  /** Whether a held delivery passed Basic auth when it arrived. The credentials themselves are not kept. */
  readonly passedBasicAuth?: boolean;
}

/** Returns the text that the provider signed, or the reason why the delivery is refused. */
export async function authenticate(delivery: Delivery, source: GuardedSource): Promise<Body | Refusal> {
  if (source.allowedIps && !inRanges(delivery.address, source.allowedIps)) return refusal('address_not_allowed');
  if (delivery.bytes.length > MAX_BODY_BYTES) return refusal('body_too_large');

  const deadline = delivery.startedAt + source.provider.waitsSeconds * KEY_WAIT_SHARE * 1000;
  const verify = (keys: readonly string[]): Verification =>
    source.provider.verify(delivery, { keys, settings: source.settings, now: delivery.receivedAt });

  let keys: string[];
  try {
    keys = await byDeadline(deadline, source.keys.keys()).catch((error: unknown) =>
      source.keys.keysDuringOutage(error),
    );
  } catch (error) {
    return refusal('key_unreadable', describeError(error));
  }
  if (keys.length === 0) return refusal('key_not_set');

  let verification = verify(keys);
  // A wrong signature or password may mean that the secret has changed since it was cached. The secret is read again
  // only for a well-formed signature.
  const secretMayHaveChanged = verification.ok
    ? passesBasicAuth(delivery, source) === false
    : verification.fault === 'signature_wrong';
  if (secretMayHaveChanged && source.provider.signatureHeadersOf(delivery)) {
    const latest = await byDeadline(deadline, source.keys.latestKeys()).catch(() => keys);
    const hasNewKey = latest.some((key) => !keys.includes(key));
    if (hasNewKey) verification = verify(latest);
  }
  if (passesBasicAuth(delivery, source) === false) return refusal('basic_auth_wrong');
  return verification.ok ? verification.body : refusal(verification.fault);
}
