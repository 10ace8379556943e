import type { Body } from '../../domain/event';
import type { Settings } from './settings';

export interface SignedBody extends Body {
  /** References in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
}

export type SignatureFault = 'signature_missing' | 'signature_wrong' | 'timestamp_outside_tolerance';

/** `body` is the text that the signature covers, which is the only text to act on. */
export type Verification =
  { readonly ok: true; readonly body: Body } | { readonly ok: false; readonly fault: SignatureFault };

export interface Check<S> {
  readonly keys: readonly string[];
  readonly settings: S;
  readonly now: number;
}

/** Tells whether a delivery is the provider's. */
export interface Verifier<S extends Settings = Settings> {
  /** Where its signatures go: the names of headers in lower case, and of a member of the body. */
  readonly marks: { readonly headers: readonly string[]; readonly inBody?: string };
  /** Set where not every text is a key: what the key must be, unless it is. */
  keyMustBe?(key: string): string | undefined;
  /** The headers that `verify` needs, where the delivery has a well-formed signature. It takes no key. */
  proofIn(delivery: SignedBody): Record<string, string> | null;
  verify(delivery: SignedBody, check: Check<S>): Verification;
  sign(bytes: Buffer, key: string, now: number, settings: S): Record<string, string>;
  /** Set where the signature goes inside the body. */
  signBody?(bytes: Buffer, key: string): Buffer;
}
