import type { Fact } from '../../domain/fact';
import type { Field } from '../../parsing/field';
import type { Description, Path } from './description';
import type { Settings } from './settings';

export interface ReadContext<S> {
  readonly settings: S;
  /** The envelope's time. */
  readonly occurredAt: string | null;
}

/**
 * How one type of event changes orders. A body has one entry, or several if it is a batch. Each entry is about one
 * order, and an unreadable entry does not stop the others from counting.
 */
export interface Effect<S> {
  entries(root: Field): Field[];
  /** The event's outcome is `logged` although it may give facts, so the store is notified of the event itself. */
  readonly logged?: true;
  /**
   * Finds the id of the entry's order. By default that is the entry's member with the name in `Envelope.orderField`.
   */
  order?(entry: Field): Field;
  /**
   * Finds the order ids in the parts of a batch that are not entries, such as Adyen's items of a type that is only
   * logged.
   */
  otherOrders?(root: Field): Field[];
  /** Reads an entry's facts. Returns null if the entry is readable and changes nothing. */
  fact(entry: Field, context: ReadContext<S>): Fact | readonly Fact[] | null;
}

/**
 * The input of an event's id: a list of labels, and the content that follows them. Bodies of one identity are one
 * event.
 */
export type Identity = readonly [labels: readonly (string | null)[], content: string];

/** What every body of a provider has, whatever its type. */
export interface Envelope {
  type(root: Field): Field;
  /** Finds the event's time. If a provider lacks this method, its events are dated by their latest fact. */
  time?(root: Field): Field;
  /** Finds the flag that says whether the event is live or a test, if the provider has one. */
  live?(root: Field): Field;
  /** The name of the member that has an order's id. In a body that is only logged, it is looked for at any depth. */
  readonly orderField?: string;
  /** Finds other fields that may have an order's id. It is used only if no entry of the body has given one. */
  ordersIn?(root: Field): Field[];
  /**
   * Quarantines a body that has more events than are read, such as an unexpected batch. The part that is read still
   * counts.
   */
  refuseUnread?(root: Field): void;
  /** Maps other spellings of event types to the usual ones. */
  readonly typeSpellings?: ReadonlyMap<string, string>;
  /** Stored events are deduplicated by their identity without a time window, so its derivation must never change. */
  identity(root: Field, type: string | null): Identity;
  /**
   * Builds the smallest body of a type, for the probe that `doctor` sends. The nonce makes each such body a new event.
   */
  empty(type: string, nonce: string): object;
}

/** The part of a provider that reads an authentic body, whether it was delivered or fetched. */
export interface BodyReader<S extends Settings = Settings> {
  /** The description that the provider is built from, whether payhook ships it or the user wrote it. */
  readonly description?: Description;
  /** Where a user's description finds the event's id. Nothing proves that those ids are unique. */
  readonly unprovenIdPath?: Path;
  readonly envelope: Envelope;
  /** The shop chooses the order's id, so that id is also its reference. */
  readonly orderIdIsReference?: true;
  /** Says in words where the shop's order number is in the provider's bodies. Returns undefined if it is in none. */
  referenceField(settings: S): string | undefined;
  /** Gives the effect of an event, or undefined if the event is only logged. */
  effectOf(type: string, root: Field, settings: S): Effect<S> | undefined;
  /** Lists the event types that payhook reads, for a provider at which the merchant chooses which to receive. */
  subscriptions?(settings: S): readonly string[];
}

/** The part of a source that is needed to read its events. */
export interface ReadSource {
  readonly name: string;
  readonly provider: BodyReader;
  readonly settings: Settings;
}
