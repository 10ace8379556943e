import type { Description } from '../../lambda/providers/kit/description';
import type { ProviderName } from '../../lambda/providers/registry';
import { FIRST_PROVIDERS } from '../../lambda/providers/registry';

/** One merchant account at one provider. */
export interface SourceConfig {
  /** One of payhook's, or a name in `providers`. */
  readonly provider: ProviderName | (string & {});
  /**
   * Where the provider signs a timestamp: how far it may be from now, either way.
   * @default 300
   */
  readonly toleranceSeconds?: number;
  /**
   * EximPe and descriptions: the currency of amounts, where events do not name it.
   * @default 'INR' at EximPe
   */
  readonly currency?: string;
  /**
   * The IANA zone of times that name none.
   * @default 'UTC', or 'Asia/Seoul' for Eximbay
   */
  readonly timeZone?: string;
  /**
   * Stripe and Razorpay: the key in a payment's `metadata` or `notes` that has the store's order number.
   * @default 'order_id'
   */
  readonly referenceKey?: string;
  /**
   * Stripe and Adyen: an event of the other mode is only logged.
   * @default both modes count
   */
  readonly live?: boolean;
  /**
   * Adyen only: `manual` where Adyen sends CAPTURE events.
   * @default 'automatic'
   */
  readonly capture?: 'automatic' | 'manual';
  /**
   * Adyen only: by `paymentMethod`, ahead of `capture`. The key `klarna` also matches `klarna_account`.
   * @default `capture` holds for every method
   */
  readonly captureByMethod?: Readonly<Record<string, 'automatic' | 'manual'>>;
  /**
   * Stripe, Square and descriptions: a payment that is under way, such as a bank debit, makes its order `authorized`.
   * @default false
   */
  readonly processing?: boolean;
  /**
   * Where the provider signs the URL, as Square does: the URL exactly as the provider has it.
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
   * Stripe and Paddle: how often the stack fetches the events that never came. At least `15m`.
   * @default only `payhook catch-up` does
   */
  readonly catchUpEvery?: string;
  /**
   * Stripe and Paddle: the base URL of the API that lists past events, for a sandbox. The API key goes nowhere else.
   * @default the provider's live API
   */
  readonly apiUrl?: string;
}

/** The construct's props, and the shape of `payhook.json`. */
export interface PayhookProps {
  /**
   * By name. The name is the last part of the webhook URL.
   * @default ebp, eximpe and eximbay
   */
  readonly sources?: Readonly<Record<string, SourceConfig>>;
  /**
   * Providers of your own, by the name that a source gives as its `provider`.
   * @default none
   */
  readonly providers?: Readonly<Record<string, Description>>;
  /**
   * Tells the store of each change: by signed posts to `url`, or with `{}` through a queue that the store reads.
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
   * Subscribed to the alarm topic.
   * @default no subscription
   */
  readonly alarmEmail?: string;
  /**
   * A CloudWatch dashboard, which costs $3 a month. The alarms work without it.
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
   * Requests a second, and the burst above that, for the whole API.
   * @default { rate: 100, burst: 200 }
   */
  readonly throttle?: { readonly rate?: number; readonly burst?: number };
  /**
   * The most instances of each function. `verify`'s are reserved from the account's pool, in which 100 must stay.
   * @default 3 for `notify`, so that a slow store cannot use up the pool; otherwise no limit but the account's
   */
  readonly concurrency?: { readonly verify?: number; readonly consume?: number; readonly notify?: number };
  /**
   * One of the periods that CloudWatch Logs offers.
   * @default 90
   */
  readonly logRetentionDays?: number;
  /**
   * What becomes of the tables, secrets and log groups when they leave the stack.
   * @default 'retain'
   */
  readonly removalPolicy?: 'retain' | 'destroy';
  /**
   * How many partitions each index is spread over. Only ever raise it: what is in a dropped shard leaves the lists.
   * @default 8
   */
  readonly shards?: number;
}

export const MAX_SHARDS = 64;
/** Stands where a source's name would, so no source can have it. */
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

/** The milliseconds of `90s`, `30m`, `24h` or `7d`. NaN for any other text. */
export function millisecondsOf(text: string): number {
  const [, count, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text) ?? [];
  return Number(count) * (UNIT_MS[unit] ?? Number.NaN);
}
