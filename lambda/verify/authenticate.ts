import type { KeyCache } from '../aws/keys/key-cache';
import { type Body, MAX_BODY_BYTES } from '../domain/event';
import type { Source } from '../providers/kit/provider';
import type { SignedBody, Verification } from '../providers/kit/verifier';
import { inRanges } from '../runtime/address-ranges';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { passesBasicAuth } from './basic-auth';
import { type Refusal, refusal } from './reply';

/** Of the time that the provider waits. */
const KEY_WAIT_SHARE = 0.3;

export interface GuardedSource extends Source {
  readonly allowedIps?: readonly string[];
  readonly keys: KeyCache;
}

export interface Delivery extends SignedBody {
  /** The peer's address as API Gateway saw it. Forwarding headers are anyone's to write. */
  readonly address: string;
  readonly requestId: string;
  readonly receivedAt: number;
  /** When work on it began, which for a held delivery is long after it was received. */
  readonly startedAt: number;
  /** False where one of payhook's own commands sent it. */
  readonly real: boolean;
  /** Of a held delivery, which keeps its time of receipt: when the expiry of bodies is to look at it. */
  readonly remindAt?: string;
  /** Of a held delivery, which is kept without its credentials. */
  readonly passedBasicAuth?: boolean;
}

/** The text that the provider signed, or why the delivery is refused. */
export async function authenticate(delivery: Delivery, source: GuardedSource): Promise<Body | Refusal> {
  if (source.allowedIps && !inRanges(delivery.address, source.allowedIps)) return refusal('address_not_allowed');
  if (delivery.bytes.length > MAX_BODY_BYTES) return refusal('body_too_large');

  const deadline = delivery.startedAt + source.provider.waitsSeconds * KEY_WAIT_SHARE * 1000;
  const verify = (keys: readonly string[]): Verification =>
    source.provider.verify(delivery, { keys, settings: source.settings, now: delivery.receivedAt });

  let keys: string[];
  try {
    keys = await byDeadline(deadline, source.keys.keys()).catch((error: unknown) => source.keys.keysDespite(error));
  } catch (error) {
    return refusal('key_unreadable', describeError(error));
  }
  if (keys.length === 0) return refusal('key_not_set');

  let verdict = verify(keys);
  const mayHaveChanged = verdict.ok ? passesBasicAuth(delivery, source) === false : verdict.fault === 'signature_wrong';
  if (mayHaveChanged && source.provider.proofIn(delivery)) {
    const latest = await byDeadline(deadline, source.keys.latestKeys()).catch(() => keys);
    if (latest.some((key) => !keys.includes(key))) verdict = verify(latest);
  }
  if (passesBasicAuth(delivery, source) === false) return refusal('basic_auth_wrong');
  return verdict.ok ? verdict.body : refusal(verdict.fault);
}
