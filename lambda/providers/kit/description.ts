/** A dotted path into the body, or several, of which the first that is present counts. */
export type Path = string | readonly string[];

export interface SignatureDescription {
  readonly header: string;
  /** Splits the header into parts. */
  readonly separator?: string;
  /** The parts that start with it are signatures, and any may match. */
  readonly prefix?: string;
  /** In seconds or milliseconds, by its size. */
  readonly timestamp?: { readonly header: string; readonly prefix?: string };
  /**
   * The signed text: `{body}`, and any of `{timestamp}`, `{header:NAME}` and `{url}`.
   * @default '{body}'
   */
  readonly signed?: string;
  /** @default 'sha256' */
  readonly algorithm?: 'sha256' | 'sha512';
  /** @default 'hex' */
  readonly encoding?: 'hex' | 'base64';
  /** @default 'text' */
  readonly key?: 'text' | 'base64';
}

export const STEP_EFFECTS = ['authorization', 'failure', 'void', 'processing'] as const;
export const MONEY_EFFECTS = [
  'capture',
  'refund',
  'refund_pending',
  'refund_failed',
  'refund_reversed',
  'dispute_open',
  'dispute_won',
  'dispute_lost',
  'dispute_closed',
  'dispute_reversed',
] as const;
export type EffectName = (typeof STEP_EFFECTS)[number] | (typeof MONEY_EFFECTS)[number];

type Plain = string | number | boolean;

export interface Rule {
  /** By path: the value that it must have, or any of a list, in any letter case. */
  readonly when: Readonly<Record<string, Plain | readonly Plain[]>>;
  readonly effect: EffectName;
  readonly order: Path;
  /** These three are needed for each of `MONEY_EFFECTS`, but `currency` not where the source sets one. */
  readonly id?: Path;
  readonly amount?: Path;
  readonly currency?: Path;
  readonly reference?: Path;
  /** Another id by which the shop may know the payment. */
  readonly alias?: Path;
  readonly status?: Path;
  readonly respondBy?: Path;
  readonly reason?: Path;
}

/** A provider as data. Nothing in it is ever run as code. */
export interface Description {
  readonly signature: SignatureDescription;
  readonly type: Path;
  readonly id?: Path;
  readonly time?: Path;
  /** Needed where a rule has an amount. */
  readonly units?: 'minor' | 'major';
  /** By currency, the provider's decimals where they are not ISO 4217's. */
  readonly exponents?: Readonly<Record<string, number>>;
  /** The first whose `when` holds applies. With none, the event is logged. */
  readonly rules?: readonly Rule[];
  /** @default its name */
  readonly title?: string;
  /** What `payhook urls` says about registering the URL. */
  readonly registration?: string;
  /**
   * How long the provider waits for the reply.
   * @default 10
   */
  readonly waitsSeconds?: number;
}

/** The pieces of a `signed` text: literal text at even places, and the names in braces at odd ones. */
export function piecesOf(signed = '{body}'): string[] {
  return signed.split(/\{([^{}]*)\}/);
}

export function placeholdersIn(signed: string | undefined): string[] {
  return piecesOf(signed).filter((_, place) => place % 2 === 1);
}
