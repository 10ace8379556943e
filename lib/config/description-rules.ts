import { MAX_DECIMALS } from '../../lambda/domain/money';
import { MONEY_EFFECTS, piecesOf, placeholdersIn, STEP_EFFECTS } from '../../lambda/providers/kit/description';
import {
  also,
  isObject,
  list,
  type Members,
  object,
  objectBy,
  oneOf,
  oneOrMore,
  optional,
  type Rule,
  record,
  rule,
  text,
  variants,
  whole,
} from './rules';

const DOTTED = /^[^.]+(\.[^.]+)*$/;
const HEADER = /^[A-Za-z0-9][\w.-]{0,99}$/;
/** What is signed is also held with a refused delivery. */
const CREDENTIALS = /^header:((proxy-)?authorization|cookie)$/i;

const path = oneOrMore(text(DOTTED, 'a dotted path into the body, such as data.id'));
const header = text(HEADER, "a header's name");
const mark = text(/^[ -~]{1,40}$/, 'up to 40 ASCII characters');
const plain = rule((value) => ['string', 'number', 'boolean'].includes(typeof value), 'text, a number, true or false', {
  anyOf: ['string', 'number', 'boolean'].map((type) => ({ type })),
});

function signedMistakes(signed: unknown, { header: own, timestamp }: Record<string, unknown>): string[] {
  if (typeof signed !== 'string') return [];
  const names = placeholdersIn(signed);
  const known = (name: string): boolean =>
    ['body', 'timestamp', 'url'].includes(name) || HEADER.test(/^header:(.*)$/.exec(name)?.[1] ?? '');
  const stray = piecesOf(signed).some((piece, place) => place % 2 === 0 && /[{}]/.test(piece));
  return [
    (stray || !names.every(known)) && 'may have only {body}, {timestamp}, {url} and {header:NAME} in braces',
    names.some((name) => CREDENTIALS.test(name)) && 'must not name a header that carries a credential',
    names.some((name) => name.toLowerCase() === `header:${own}`.toLowerCase()) &&
      "must not name the signature's own header",
    names.includes('timestamp') && timestamp === undefined && 'has {timestamp}, but the signature has no timestamp',
  ].filter((mistake) => mistake !== false);
}

function signatureWith(given: Record<string, unknown>): Rule {
  const signed = text(/\{body\}/, 'text with {body} in it, or the signature would not cover the body');
  const { separator } = given;
  const prefix = optional(
    also(mark, (value) =>
      typeof separator === 'string' && separator && typeof value === 'string' && value.includes(separator)
        ? ['must not have the separator in it']
        : [],
    ),
  );
  const timestamp = also(object({ header, prefix }), (value) => {
    if (!isObject(value)) return [];
    const own = String(value.header).toLowerCase();
    const covered = placeholdersIn(String(given.signed ?? '').toLowerCase()).some(
      (name) => name === 'timestamp' || name === `header:${own}`,
    );
    const apart = own !== String(given.header).toLowerCase() || (given.separator && given.prefix && value.prefix);
    return [
      !covered && 'must be in signed, as {timestamp}, or anyone could change it',
      !apart && "shares the signature's header, which takes a separator and a prefix for each",
    ].filter((mistake) => mistake !== false);
  });
  return object({
    header,
    separator: optional(mark),
    prefix,
    timestamp: optional(timestamp),
    signed: optional(also(signed, (value) => signedMistakes(value, given))),
    algorithm: optional(oneOf(['sha256', 'sha512'])),
    encoding: optional(oneOf(['hex', 'base64'])),
    key: optional(oneOf(['text', 'base64'])),
  });
}

const anyRule: Members = {
  when: record(oneOrMore(plain), { pattern: DOTTED, wanted: 'by a dotted path' }),
  effect: oneOf([...STEP_EFFECTS, ...MONEY_EFFECTS]),
  order: path,
  ...Object.fromEntries(
    ['id', 'amount', 'currency', 'reference', 'alias', 'status', 'respondBy', 'reason'].map((name) => [
      name,
      optional(path),
    ]),
  ),
};
interface Users {
  /** Whether each source that uses the description has a `currency`. */
  readonly currencyIsSet: boolean;
}

function descriptionWith({ rules }: Record<string, unknown>, { currencyIsSet }: Users): Rule {
  const moneyRule = object({ ...anyRule, id: path, amount: path, ...(!currencyIsSet && { currency: path }) });
  const stepRule = also(object(anyRule), (value) =>
    isObject(value) && value.amount && !value.currency && !currencyIsSet
      ? ['has an amount, and so needs a currency']
      : [],
  );
  const units = oneOf(['minor', 'major']);
  const hasAmounts = Array.isArray(rules) && rules.some((each) => isObject(each) && each.amount);
  return object({
    signature: objectBy((given) => signatureWith(given).check, signatureWith({}).json),
    type: path,
    id: optional(path),
    time: optional(path),
    units: hasAmounts ? units : optional(units),
    exponents: optional(
      record(whole(0, MAX_DECIMALS), { pattern: /^[A-Z][A-Z0-9]{2,9}$/, wanted: 'by a currency code in capitals' }),
    ),
    rules: optional(list(variants('effect', new Map(MONEY_EFFECTS.map((effect) => [effect, moneyRule])), stepRule))),
    title: optional(text(/^.{1,60}$/, 'up to 60 characters')),
    registration: optional(text(/^.{1,600}$/, 'up to 600 characters on one line')),
    waitsSeconds: optional(whole(3, 10)),
  });
}

export function description(users: Users): Rule {
  return objectBy((given) => descriptionWith(given, users).check, descriptionWith({}, users).json);
}
