import { MAX_DECIMALS } from '../../lambda/domain/money';
import { MONEY_EFFECTS, piecesOf, placeholdersIn, STEP_EFFECTS } from '../../lambda/providers/kit/description';
import {
  dependentObject,
  isObject,
  list,
  type Members,
  object,
  oneOf,
  oneOrMore,
  optional,
  type Rule,
  record,
  rule,
  text,
  variants,
  wholeNumber,
  withCrossCheck,
} from './rules';

const DOTTED = /^[^.]+(\.[^.]+)*$/;
const HEADER = /^[A-Za-z0-9][\w.-]{0,99}$/;
/** Signed headers are held with a refused delivery, so a description must not sign one that carries a credential. */
const CREDENTIAL_HEADER = /^header:((proxy-)?authorization|cookie)$/i;

const path = oneOrMore(text(DOTTED, 'a dotted path into the body, such as data.id'));
const header = text(HEADER, "a header's name");
const shortAscii = text(/^[ -~]{1,40}$/, 'up to 40 ASCII characters');
const scalar = rule(
  (value) => ['string', 'number', 'boolean'].includes(typeof value),
  'text, a number, true or false',
  {
    anyOf: ['string', 'number', 'boolean'].map((type) => ({ type })),
  },
);

function isKnownPlaceholder(name: string): boolean {
  if (['body', 'timestamp', 'url'].includes(name)) return true;
  const [, headerName = ''] = /^header:(.*)$/.exec(name) ?? [];
  return HEADER.test(headerName);
}

function signedTextMistakes(signed: unknown, signature: Record<string, unknown>): string[] {
  if (typeof signed !== 'string') return [];
  const placeholders = placeholdersIn(signed);
  const literalPieces = piecesOf(signed).filter((_, place) => place % 2 === 0);
  const hasUnmatchedBrace = literalPieces.some((piece) => /[{}]/.test(piece));
  const signatureHeader = `header:${signature.header}`.toLowerCase();

  const mistakes: string[] = [];
  if (hasUnmatchedBrace || !placeholders.every(isKnownPlaceholder))
    mistakes.push('may have only {body}, {timestamp}, {url} and {header:NAME} in braces');
  if (placeholders.some((name) => CREDENTIAL_HEADER.test(name)))
    mistakes.push('must not name a header that carries a credential');
  if (placeholders.some((name) => name.toLowerCase() === signatureHeader))
    mistakes.push("must not name the signature's own header");
  if (placeholders.includes('timestamp') && signature.timestamp === undefined)
    mistakes.push('has {timestamp}, but the signature has no timestamp');
  return mistakes;
}

function prefixMistakes(prefix: unknown, { separator }: Record<string, unknown>): string[] {
  if (typeof prefix !== 'string' || typeof separator !== 'string' || separator === '') return [];
  return prefix.includes(separator) ? ['must not have the separator in it'] : [];
}

function timestampMistakes(timestamp: unknown, signature: Record<string, unknown>): string[] {
  if (!isObject(timestamp)) return [];
  const timestampHeader = String(timestamp.header).toLowerCase();
  const placeholders = placeholdersIn(String(signature.signed ?? '').toLowerCase());
  const isSigned = placeholders.includes('timestamp') || placeholders.includes(`header:${timestampHeader}`);
  // One header can carry both values, as in Stripe's `t=…,v1=…`.
  const sharesHeader = timestampHeader === String(signature.header).toLowerCase();
  const canBeSplit = Boolean(signature.separator && signature.prefix && timestamp.prefix);

  const mistakes: string[] = [];
  if (!isSigned) mistakes.push('must be in signed, as {timestamp}, or anyone could change it');
  if (sharesHeader && !canBeSplit)
    mistakes.push("shares the signature's header, which takes a separator and a prefix for each");
  return mistakes;
}

function signatureRuleFor(signature: Record<string, unknown>): Rule {
  const signed = text(/\{body\}/, 'text with {body} in it, or the signature would not cover the body');
  const prefix = optional(withCrossCheck(shortAscii, (value) => prefixMistakes(value, signature)));
  const timestamp = withCrossCheck(object({ header, prefix }), (value) => timestampMistakes(value, signature));
  return object({
    header,
    separator: optional(shortAscii),
    prefix,
    timestamp: optional(timestamp),
    signed: optional(withCrossCheck(signed, (value) => signedTextMistakes(value, signature))),
    algorithm: optional(oneOf(['sha256', 'sha512'])),
    encoding: optional(oneOf(['hex', 'base64'])),
    key: optional(oneOf(['text', 'base64'])),
  });
}

/** The members of an entry in a description's `rules`, whatever its effect. */
const RULE_MEMBERS: Members = {
  when: record(oneOrMore(scalar), { pattern: DOTTED, expected: 'by a dotted path' }),
  effect: oneOf([...STEP_EFFECTS, ...MONEY_EFFECTS]),
  order: path,
  ...Object.fromEntries(
    ['id', 'amount', 'currency', 'reference', 'alias', 'status', 'respondBy', 'reason'].map((name) => [
      name,
      optional(path),
    ]),
  ),
};

interface Usage {
  /** Whether each source that uses the description has a `currency`. */
  readonly currencyIsSet: boolean;
}

function descriptionRuleFor({ rules }: Record<string, unknown>, { currencyIsSet }: Usage): Rule {
  const moneyRule = object({ ...RULE_MEMBERS, id: path, amount: path, ...(!currencyIsSet && { currency: path }) });
  const stepRule = withCrossCheck(object(RULE_MEMBERS), (value) => {
    if (!isObject(value) || !value.amount) return [];
    const hasCurrency = currencyIsSet || Boolean(value.currency);
    return hasCurrency ? [] : ['has an amount, and so needs a currency'];
  });
  const units = oneOf(['minor', 'major']);
  const hasAmounts = Array.isArray(rules) && rules.some((each) => isObject(each) && each.amount);
  return object({
    signature: dependentObject((given) => signatureRuleFor(given).check, signatureRuleFor({}).json),
    type: path,
    id: optional(path),
    time: optional(path),
    units: hasAmounts ? units : optional(units),
    exponents: optional(
      record(wholeNumber(0, MAX_DECIMALS), {
        pattern: /^[A-Z][A-Z0-9]{2,9}$/,
        expected: 'by a currency code in capitals',
      }),
    ),
    rules: optional(list(variants('effect', new Map(MONEY_EFFECTS.map((effect) => [effect, moneyRule])), stepRule))),
    title: optional(text(/^.{1,60}$/, 'up to 60 characters')),
    registration: optional(text(/^.{1,600}$/, 'up to 600 characters on one line')),
    waitsSeconds: optional(wholeNumber(3, 10)),
  });
}

export function descriptionRule(usage: Usage): Rule {
  return dependentObject((given) => descriptionRuleFor(given, usage).check, descriptionRuleFor({}, usage).json);
}
