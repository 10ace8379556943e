import type { BodyReader, ReadSource } from './reader';
import type { Settings } from './settings';
import type { Verifier } from './verifier';

export interface SampleInput<S = Settings> {
  readonly orderId: string;
  readonly at: Date;
  readonly settings: S;
}

/** All that payhook knows about one provider: how to verify its deliveries, how to read them and how to reply. */
export interface Provider<S extends Settings = Settings> extends Verifier<S>, BodyReader<S> {
  readonly title: string;
  readonly defaults: S;
  /** Instructions for getting the key and registering the URL. `SOURCE` in them is replaced by the source's name. */
  readonly registration: string;
  /** How long the provider waits for the reply. */
  readonly waitsSeconds: number;
  /** Gives the body of the reply, if the provider prescribes one, as Adyen and Eximbay do. */
  reply?(status: number, message: string): object | string | undefined;
  /**
   * Sample bodies in the provider's format, by name. If they are sent in this order, they are the life of one order.
   */
  readonly samples: Readonly<Record<string, Sample<S>>>;
}

/**
 * A function that makes a sample. It has a method's type, so that a provider with settings of its own is still a
 * `Provider`.
 */
export type Sample<S> = { make(input: SampleInput<S>): object }['make'];

/** One merchant account at one provider. */
export interface Source extends ReadSource {
  readonly provider: Provider;
}
