import type { BodyReader, ReadSource } from './reader';
import type { Settings } from './settings';
import type { Verifier } from './verifier';

export interface SampleInput<S = Settings> {
  readonly orderId: string;
  readonly at: Date;
  readonly settings: S;
}

export interface Provider<S extends Settings = Settings> extends Verifier<S>, BodyReader<S> {
  readonly title: string;
  readonly defaults: S;
  /** Where a merchant gets the key and registers the URL, and what must be switched on. `SOURCE` stands for the source's name. */
  readonly registration: string;
  /** How long it waits for the reply. */
  readonly waitsSeconds: number;
  /** The body of the reply, where the provider prescribes one. */
  reply?(status: number, message: string): object | string | undefined;
  /** Bodies as the provider sends them, by name. In this order they tell the story of one order. */
  readonly samples: Readonly<Record<string, Sample<S>>>;
}

/** Typed as a method, so that a provider with settings of its own is still a `Provider`. */
export type Sample<S> = { make(input: SampleInput<S>): object }['make'];

/** One merchant account at one provider. */
export interface Source extends ReadSource {
  readonly provider: Provider;
}
