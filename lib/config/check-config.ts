import * as v from 'valibot';
import { isoDecimals } from '../../lambda/domain/currencies';
import { childPath } from '../../lambda/parsing/json';
import { eventListOf } from '../../lambda/providers/event-lists';
import type { Description } from '../../lambda/providers/kit/description';
import type { Provider } from '../../lambda/providers/kit/provider';
import type { Settings } from '../../lambda/providers/kit/settings';
import { PROVIDERS, providerNamed } from '../../lambda/providers/registry';
import { parseRange } from '../../lambda/runtime/address-ranges';
import { isHttpsOrLoopback } from '../loopback';
import { UserError } from '../user-error';
import { MAX_SHARDS, millisecondsOf, NOTIFY_KEY_NAME, type PayhookProps } from './config';
import { descriptionRule } from './description-rules';
import {
  dependentObject,
  isObject,
  list,
  type Members,
  object,
  oneOf,
  optional,
  orToken,
  type Rule,
  record,
  text,
  variants,
  wholeNumber,
} from './rules';

const RETENTION_DAYS = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];
const NAME = { pattern: /^[A-Za-z0-9][\w-]{0,39}$/, expected: 'with up to 40 letters, digits, - and _' };

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

/** Every provider accepts `live`, and otherwise only the settings for which it has a default. */
const SETTINGS: Record<keyof Settings, Rule> = {
  toleranceSeconds: wholeNumber(1, 31_536_000),
  currency: text((code) => isoDecimals(code) !== undefined, 'an ISO 4217 code in capitals, such as INR'),
  timeZone: text(isTimeZone, 'an IANA time zone, such as Asia/Kolkata'),
  referenceKey: text(/^.{1,100}$/, "the name under which the store's order number is passed"),
  live: oneOf([true, false]),
  capture: oneOf(['automatic', 'manual']),
  captureByMethod: record(oneOf(['automatic', 'manual']), {
    pattern: /^[\w-]{1,60}$/,
    expected: "as Adyen's paymentMethod",
  }),
  processing: oneOf([true, false]),
  url: text(/^https?:\/\/[^\s{}]{1,500}$/, 'the URL exactly as the provider has it'),
};

const ANY_SOURCE: Members = {
  expectEvery: optional(text((every) => millisecondsOf(every) > 0, 'a whole number and s, m, h or d, such as 24h')),
  allowedIps: optional(
    list(
      text((range) => parseRange(range) !== null, 'an address or a range, such as 192.0.2.0/24'),
      'must not be empty: leave it out to allow any address',
    ),
  ),
};

/** The keys that a source may have only if its provider can list past events. */
const CATCHING_UP: Members = {
  catchUpEvery: optional(
    text(
      (every) => millisecondsOf(every) >= millisecondsOf('15m') && millisecondsOf(every) <= millisecondsOf('28d'),
      'a whole number and s, m, h or d, at least 15m and at most 28d',
    ),
  ),
  apiUrl: optional(
    text(
      (url) => isHttpsOrLoopback(url) && !/[?#\s]/.test(url),
      'an https URL without a password or a query, or under dev http on loopback',
    ),
  ),
};

const ANY_DESCRIPTION = descriptionRule({ currencyIsSet: true });

function sourceRule(descriptions: Record<string, unknown>): Rule {
  const names = [...new Set([...Object.keys(PROVIDERS), ...Object.keys(descriptions)])];
  // An editor cannot know the names in `providers`, so it only suggests payhook's own.
  const providerName = { ...oneOf(names), json: { anyOf: [{ enum: Object.keys(PROVIDERS) }, { type: 'string' }] } };

  /** If the provider is unknown or its description is invalid, every setting is accepted. */
  function ruleFor(provider: Provider | undefined, { canCatchUp }: { readonly canCatchUp: boolean }): Rule {
    const settings = Object.entries(SETTINGS).filter(
      ([name]) => !provider || name === 'live' || name in provider.defaults,
    );
    return object({
      provider: providerName,
      ...Object.fromEntries(settings.map(([name, rule]) => [name, optional(rule)])),
      ...ANY_SOURCE,
      ...(canCatchUp && CATCHING_UP),
    });
  }
  const validDescriptions = Object.fromEntries(
    Object.entries(descriptions).filter(([, given]) => v.is(ANY_DESCRIPTION.check, given)),
  ) as Record<string, Description>;
  const rulesByProvider = new Map<string, Rule>();
  for (const name of names) {
    const canCatchUp = eventListOf(name) !== undefined;
    rulesByProvider.set(name, ruleFor(providerNamed(name, validDescriptions), { canCatchUp }));
  }
  return variants('provider', rulesByProvider, ruleFor(undefined, { canCatchUp: true }));
}

const arn = (service: string, kind: string): Rule =>
  orToken(text(new RegExp(`^arn:[\\w-]+:${service}:[\\w-]+:\\d{12}:${kind}/.+`), `the ARN of a ${kind}`));

function configRule({ providers, sources }: Record<string, unknown>): Rule {
  function ruleForDescription(name: string): Rule {
    const allSources = Object.values(isObject(sources) ? sources : {}).filter(isObject);
    const itsSources = allSources.filter((source) => source.provider === name);
    const currencyIsSet = itsSources.length > 0 && itsSources.every((source) => source.currency);
    return descriptionRule({ currencyIsSet });
  }
  return object({
    $schema: optional(text(/./, 'the path or URL of payhook.schema.json')),
    sources: optional(
      record(sourceRule(isObject(providers) ? providers : {}), {
        ...NAME,
        reserved: new Map([[NOTIFY_KEY_NAME, 'is a name reserved for the key of notifications']]),
        ifEmpty: 'must name at least one source',
      }),
    ),
    providers: optional(
      record(ANY_DESCRIPTION, {
        ...NAME,
        ruleForKey: ruleForDescription,
        reserved: new Map(
          Object.keys(PROVIDERS).map((name) => [name, "is one of payhook's own providers: choose another name"]),
        ),
      }),
    ),
    notify: optional(
      object({
        url: optional(
          orToken(text(isHttpsOrLoopback, 'an https URL without a password, or under dev http on loopback')),
        ),
      }),
    ),
    holdRefused: optional(oneOf([true, false])),
    bodyRetentionDays: optional(wholeNumber(1, 18_000)),
    alarmEmail: optional(orToken(text(/^[^\s@]+@[^\s@]+\.[^\s@]+$/, 'an e-mail address'))),
    dashboard: optional(oneOf([true, false])),
    domain: optional(
      object({
        name: orToken(text(/^([a-z0-9-]+\.)+[a-z0-9-]+$/, 'a domain name in lower case')),
        certificateArn: arn('acm', 'certificate'),
      }),
    ),
    kmsKeyArn: optional(arn('kms', 'key')),
    throttle: optional(
      object({ rate: optional(wholeNumber(1, 1_000_000)), burst: optional(wholeNumber(1, 1_000_000)) }),
    ),
    concurrency: optional(
      object({
        verify: optional(wholeNumber(1, 100_000)),
        consume: optional(wholeNumber(2, 1000)),
        notify: optional(wholeNumber(2, 1000)),
      }),
    ),
    logRetentionDays: optional(oneOf(RETENTION_DAYS)),
    removalPolicy: optional(oneOf(['retain', 'destroy'])),
    shards: optional(wholeNumber(1, MAX_SHARDS)),
  });
}

const { check, json } = dependentObject((given) => configRule(given).check, configRule({}).json);

/** The schema for editors. The build writes it to `payhook.schema.json`. */
export const JSON_SCHEMA = { $schema: 'http://json-schema.org/draft-07/schema#', title: 'payhook.json', ...json };

/** Throws an error that lists every mistake with its path. It quotes no value, which might be a misplaced secret. */
export function checkConfig(config: unknown, origin: string): asserts config is PayhookProps {
  const mistakes = (v.safeParse(check, config).issues ?? []).map(({ path = [], message }) => {
    const place = path.map(({ key }) => key as string | number).reduce<string>(childPath, '');
    return `\n  ${place || 'the top level'} ${message}`;
  });
  const count = mistakes.length === 1 ? 'a mistake' : `${mistakes.length} mistakes`;
  if (mistakes.length > 0) throw new UserError(`${origin} has ${count}:${mistakes.join('')}`);
}
