import type { Fact } from '../../domain/fact';
import type { Field } from '../../parsing/field';
import type { Description, Path } from './description';
import type { Settings } from './settings';

export interface Reading<S> {
  readonly settings: S;
  /** The envelope's time. */
  readonly occurredAt: string | null;
}

/** How an event changes orders. Each entry names one order, and is readable or not by itself. */
export interface Effect<S> {
  entries(root: Field): Field[];
  /** It gives at most a reference or aliases, and the event is still only logged. */
  readonly logged?: true;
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
  /** Refuses a body that has more than is read of it. What is read still counts. */
  refuseUnread?(root: Field): void;
  /** Other spellings of event types. */
  readonly typeSpellings?: ReadonlyMap<string, string>;
  /** Stored events are deduplicated by this without a time window, so it must never change. */
  identity(root: Field, type: string | null): Identity;
  /** The least body of this type, which the nonce makes an event of its own. */
  empty(type: string, nonce: string): object;
}

/** Tells what an authentic body means, however it came. */
export interface BodyReader<S extends Settings = Settings> {
  /** The description that the provider is built from, whether payhook ships it or the user wrote it. */
  readonly description?: Description;
  /** Where a user's description finds the event's id. Nothing proves that those ids are unique. */
  readonly unprovenIdPath?: Path;
  readonly envelope: Envelope;
  /** Undefined where the event is only logged. */
  effectOf(type: string, root: Field, settings: S): Effect<S> | undefined;
  /** The types that it reads, where the provider asks which to send. */
  subscriptions?(settings: S): readonly string[];
}

/** As much of a source as reading its events takes. */
export interface ReadSource {
  readonly name: string;
  readonly provider: BodyReader;
  readonly settings: Settings;
}
