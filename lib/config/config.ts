import type { Description } from '../../lambda/providers/kit/description';
import type { ProviderName } from '../../lambda/providers/registry';
import { FIRST_PROVIDERS } from '../../lambda/providers/registry';

/** One merchant account at one provider. */
export interface SourceConfig {
  /** The name of one of payhook's providers, or a name in `providers`. */
  readonly provider: ProviderName | (string & {});
  /**
   * How far a signed timestamp may be from now, either way. This applies only to providers that sign one.
   * @default 300
   */
  readonly toleranceSeconds?: number;
  /**
   * The currency of amounts in events that do not name one. This applies to EximPe and described providers.
   * @default 'INR' at EximPe
   */
  readonly currency?: string;
  /**
   * The IANA time zone of times that have no zone of their own.
   * @default 'UTC', or 'Asia/Seoul' for Eximbay
   */
  readonly timeZone?: string;
  /**
   * The key in a Stripe payment's `metadata` or a Razorpay payment's `notes` that has the store's order number.
   * @default 'order_id'
   */
  readonly referenceKey?: string;
  /**
   * With `false`, all of the source's payments are test money, which `check` leaves out. Stripe and Adyen give each
   * event's mode. There a test event at a live source is only logged, and a live event at a test source is quarantined.
   * @default each event's own mode at Stripe and Adyen, and live elsewhere
   */
  readonly live?: boolean;
  /**
   * How an Adyen account captures. Choose `manual` if Adyen sends CAPTURE events.
   * @default 'automatic'
   */
  readonly capture?: 'automatic' | 'manual';
  /**
   * Overrides of `capture` by Adyen's `paymentMethod`. The key `klarna` also matches `klarna_account`.
   * @default `capture` applies to every method
   */
  readonly captureByMethod?: Readonly<Record<string, 'automatic' | 'manual'>>;
  /**
   * Whether a payment that is under way, such as a bank debit, makes its order `authorized`. This applies to Stripe,
   * Square and described providers.
   * @default false
   */
  readonly processing?: boolean;
  /**
   * The webhook URL exactly as the provider has it. This applies only to providers that sign the URL, as Square does.
   * @default the source's own webhook URL
   */
  readonly url?: string;
  /**
   * IPv4 and IPv6 addresses or ranges that may post. The API takes IPv6 once every source's list has an IPv6 entry.
   * @default any address
   */
  readonly allowedIps?: readonly string[];
  /**
   * An alarm goes off when the provider has delivered nothing for this long: `90m`, `24h`, `7d`.
   * @default no such alarm
   */
  readonly expectEvery?: string;
  /**
   * How often the stack fetches the events that never came from Stripe or Paddle. The interval must be at least `15m`.
   * @default only `payhook catch-up` fetches them
   */
  readonly catchUpEvery?: string;
  /**
   * The base URL of Stripe's or Paddle's API for past events, such as a sandbox's. The API key goes nowhere else.
   * @default the provider's live API
   */
  readonly apiUrl?: string;
}

/** The construct's props, and the shape of `payhook.json`. */
export interface PayhookProps {
  /**
   * The sources, by name. The name is the last part of the webhook URL.
   * @default ebp, eximpe and eximbay
   */
  readonly sources?: Readonly<Record<string, SourceConfig>>;
  /**
   * Providers of your own, by the name that a source gives as its `provider`.
   * @default none
   */
  readonly providers?: Readonly<Record<string, Description>>;
  /**
   * Notifies the store of each change. With `url`, the stack sends signed posts. With `{}`, the store reads a queue.
   * @default no notifications, and none of their resources
   */
  readonly notify?: { readonly url?: string };
  /**
   * Keeps deliveries that were refused for their key or timestamp for 14 days, so that `payhook readmit` can let them in.
   * @default true
   */
  readonly holdRefused?: boolean;
  /**
   * Each body is erased this many days after it was received. Events, facts and orders stay.
   * @default bodies are kept
   */
  readonly bodyRetentionDays?: number;
  /**
   * An e-mail address to subscribe to the alarm topic.
   * @default no subscription
   */
  readonly alarmEmail?: string;
  /**
   * Whether to deploy a CloudWatch dashboard, which costs $3 a month. The alarms work without it.
   * @default true
   */
  readonly dashboard?: boolean;
  /**
   * A domain for the webhook URLs, with an ACM certificate in the stack's region.
   * @default the API's own address
   */
  readonly domain?: { readonly name: string; readonly certificateArn: string };
  /**
   * A KMS key for the tables, queues and secrets.
   * @default keys that AWS manages
   */
  readonly kmsKeyArn?: string;
  /**
   * The limit on requests a second, and the burst above that limit, for the whole API.
   * @default { rate: 100, burst: 200 }
   */
  readonly throttle?: { readonly rate?: number; readonly burst?: number };
  /**
   * The most instances of each function. Those of `verify` are reserved from the account's pool, and Lambda demands
   * that 100 stay unreserved.
   * @default 3 for `notify`, so that a slow store cannot use up the pool; otherwise no limit but the account's
   */
  readonly concurrency?: { readonly verify?: number; readonly consume?: number; readonly notify?: number };
  /**
   * How long the logs are kept. The value must be one of the periods that CloudWatch Logs offers.
   * @default 90
   */
  readonly logRetentionDays?: number;
  /**
   * What becomes of the tables, secrets and log groups when they leave the stack.
   * @default 'retain'
   */
  readonly removalPolicy?: 'retain' | 'destroy';
  /**
   * How many partitions each index is spread over. Never lower this number: the items in a dropped shard are no
   * longer listed or swept.
   * @default 8
   */
  readonly shards?: number;
}

export const MAX_SHARDS = 64;
/** `payhook secret` takes this name in place of a source's, so no source can have it. */
export const NOTIFY_KEY_NAME = 'notify';
export const DEFAULT_STACK_NAME = 'Payhook';

export const DEFAULTS = {
  sources: Object.fromEntries(Object.keys(FIRST_PROVIDERS).map((provider) => [provider, { provider }])),
  throttle: { rate: 100, burst: 200 },
  logRetentionDays: 90,
  removalPolicy: 'retain',
  shards: 8,
  concurrency: { notify: 3 },
} as const satisfies PayhookProps;

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Converts a duration such as `90s`, `30m`, `24h` or `7d` to milliseconds. Returns NaN for any other text. */
export function millisecondsOf(text: string): number {
  const [, count, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text) ?? [];
  return Number(count) * (UNIT_MS[unit] ?? Number.NaN);
}
