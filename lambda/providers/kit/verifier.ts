import type { Body } from '../../domain/event';
import type { Settings } from './settings';

export interface SignedBody extends Body {
  /** The request's headers, with their names in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
}

export type SignatureFault = 'signature_missing' | 'signature_wrong' | 'timestamp_outside_tolerance';

/** `body` is the text that the signature covers, which is the only text to act on. */
export type Verification =
  { readonly ok: true; readonly body: Body } | { readonly ok: false; readonly fault: SignatureFault };

export interface VerifyContext<S> {
  readonly keys: readonly string[];
  readonly settings: S;
  readonly now: number;
}

/** The part of a provider that checks whether a delivery really comes from that provider. */
export interface Verifier<S extends Settings = Settings> {
  /**
   * Where the provider puts its signatures: the names of headers in lower case, and the name of a member of the body.
   */
  readonly signatureAt: { readonly headers: readonly string[]; readonly inBody?: string };
  /** Describes the form that a key must have, if this key lacks that form. Returns undefined for a well-formed key. */
  keyMustBe?(key: string): string | undefined;
  /** Gives the headers that `verify` needs, or null if the delivery has no well-formed signature. It needs no key. */
  signatureHeadersOf(delivery: SignedBody): Record<string, string> | null;
  verify(delivery: SignedBody, context: VerifyContext<S>): Verification;
  /** Gives the headers that the provider would send with this body. */
  sign(bytes: Buffer, key: string, now: number, settings: S): Record<string, string>;
  /** Gives the body with its signatures in it. Only a provider that signs inside the body has this, as Adyen does. */
  signBody?(bytes: Buffer, key: string): Buffer;
}
