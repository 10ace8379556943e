import type { Body } from '../../domain/event';
import type { Fact } from '../../domain/fact';
import type { Field } from '../../domain/field';
import type { Description } from './description';

/** A source's settings. Each provider takes those that it has a default for. */
export interface Settings {
  readonly timeZone: string;
  readonly currency?: string;
  readonly toleranceSeconds?: number;
  readonly referenceKey?: string;
  readonly live?: boolean;
  readonly capture?: 'automatic' | 'manual';
  readonly url?: string;
}

export interface SignedBody extends Body {
  /** Names in lower case. */
  readonly headers: Readonly<Record<string, string | undefined>>;
}

export type SignatureFault = 'signature_missing' | 'signature_wrong' | 'timestamp_outside_tolerance';

/** `body` is the text that the signature covers, which is the only text to act on. */
export type Verdict =
  { readonly ok: true; readonly body: Body } | { readonly ok: false; readonly fault: SignatureFault };

export interface Check<S> {
  readonly keys: readonly string[];
  readonly settings: S;
  readonly now: number;
}

export interface Reading<S> {
  readonly settings: S;
  /** The envelope's time. */
  readonly occurredAt: string | null;
}

/** How an event changes orders. Each entry names one order, and is readable or not by itself. */
export interface Effect<S> {
  entries(root: Field): Field[];
  /** Where the entry names its order, if not in the envelope's `orderField`. */
  order?(entry: Field): Field;
  /** The orders of what a batch has beside its entries. */
  otherOrders?(root: Field): Field[];
  /** Null where the entry is readable and counts for nothing. */
  fact(entry: Field, reading: Reading<S>): Fact | readonly Fact[] | null;
}

/** What makes two bodies one event: a list of labels, and the content that follows them. */
export type Identity = readonly [labels: readonly (string | null)[], content: string];

/** What every body of a provider has, whatever its type. */
export interface Envelope {
  type(root: Field): Field;
  /** Without it, an event is dated by its latest fact. */
  time?(root: Field): Field;
  /** The member that names an order. In a body that is only logged, it counts wherever it stands. */
  readonly orderField?: string;
  /** Other places that name an order, for a body in which no entry has named one. */
  ordersIn?(root: Field): Field[];
  /** Other spellings of event types. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** Stored events are deduplicated by this without a time window, so it must never change. */
  identity(root: Field, type: string | null): Identity;
  /** The least body of this type, which the nonce makes an event of its own. */
  empty(type: string, nonce: string): object;
}

export interface SampleInput<S = Settings> {
  readonly orderId: string;
  readonly at: Date;
  readonly settings: S;
}

export interface Provider<S extends Settings = Settings> {
  readonly title: string;
  readonly defaults: S;
  /** Set where the user has described it. Nothing then proves that its event ids are unique. */
  readonly description?: Description;
  /** Where a merchant gets the key and registers the URL, and what must be switched on. `SOURCE` stands for the source's name. */
  readonly registration: string;
  /** The events to subscribe to, where the provider asks. */
  readonly subscriptions?: readonly string[];
  /** How long it waits for the reply. */
  readonly waitsSeconds: number;
  /** Set where not every text is a key: what the key must be, unless it is. */
  keyMustBe?(key: string): string | undefined;
  /** The headers that `verify` needs, where the delivery has a well-formed signature. It takes no key. */
  proofIn(delivery: SignedBody): Record<string, string> | null;
  verify(delivery: SignedBody, check: Check<S>): Verdict;
  sign(bytes: Buffer, key: string, now: number, settings: S): Record<string, string>;
  /** Set where the signature goes inside the body. */
  signBody?(bytes: Buffer, key: string): Buffer;
  readonly envelope: Envelope;
  /** Undefined where the event is only logged. */
  effectOf(type: string, root: Field, settings: S): Effect<S> | undefined;
  /** The body of the reply, where the provider prescribes one. */
  reply?(status: number, message: string): object | string | undefined;
  /** Bodies as the provider sends them, by name. In this order they tell the story of one order. */
  readonly samples: Readonly<Record<string, Sample<S>>>;
}

/** Typed as a method, so that a provider with settings of its own is still a `Provider`. */
export type Sample<S> = { make(input: SampleInput<S>): object }['make'];

/** One merchant account at one provider. */
export interface Source {
  readonly name: string;
  readonly provider: Provider;
  readonly settings: Settings;
}
