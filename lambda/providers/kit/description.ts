/**
 * A dotted path into the body, or a list of such paths. Of a list, the first path that is present in the body is used.
 */
export type Path = string | readonly string[];

export interface SignatureDescription {
  readonly header: string;
  /** The text at which the header is split into parts. */
  readonly separator?: string;
  /** The parts that start with this prefix are signatures. It is enough if one of them matches. */
  readonly prefix?: string;
  /** Where the signed time is. Its number of digits shows whether it is in seconds or milliseconds. */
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
  /** For each path, the value that the body must have there, or a list of allowed values. Letter case is ignored. */
  readonly when: Readonly<Record<string, Plain | readonly Plain[]>>;
  readonly effect: EffectName;
  readonly order: Path;
  /** Each of `MONEY_EFFECTS` needs `id`, `amount` and `currency`. `currency` may be left out if the source sets one. */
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

/** The description of a provider, as data. Nothing in it is ever run as code. */
export interface Description {
  readonly signature: SignatureDescription;
  readonly type: Path;
  readonly id?: Path;
  readonly time?: Path;
  /** The units of the provider's amounts. This is required if any rule has an amount. */
  readonly units?: 'minor' | 'major';
  /** The provider's number of decimals for each currency in which it differs from ISO 4217. */
  readonly exponents?: Readonly<Record<string, number>>;
  /** The first rule whose `when` matches is applied. If no rule matches, the event is only logged. */
  readonly rules?: readonly Rule[];
  /**
   * The provider's name in messages.
   * @default the description's name
   */
  readonly title?: string;
  /** What `payhook urls` says about registering the URL. */
  readonly registration?: string;
  /**
   * How long the provider waits for the reply.
   * @default 10
   */
  readonly waitsSeconds?: number;
}

/**
 * Splits a `signed` text into pieces. Literal text is at the even indexes, and the names in braces are at the odd ones.
 */
export function piecesOf(signed = '{body}'): string[] {
  return signed.split(/\{([^{}]*)\}/);
}

export function placeholdersIn(signed: string | undefined): string[] {
  return piecesOf(signed).filter((_, index) => index % 2 === 1);
}
