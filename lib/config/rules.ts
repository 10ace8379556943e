import * as v from 'valibot';

type Json = Readonly<Record<string, unknown>>;

// Valibot's own JSON Schema package cannot replace this file. A rule here can depend on another member's value, but
// the package gives a `lazy` schema no input and drops a `variant`'s key.

/** One rule in two forms: the check that lists mistakes, and as much of it as JSON Schema can express. */
export interface Rule {
  readonly check: v.GenericSchema;
  readonly json: Json;
  readonly optional?: boolean;
}

export type Members = Readonly<Record<string, Rule>>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function rule(isValid: (value: unknown) => boolean, expected: string, json: Json): Rule {
  return { check: v.custom(isValid, `must be ${expected}`), json: { ...json, description: `Must be ${expected}.` } };
}

export function text(format: RegExp | ((value: string) => boolean), expected: string): Rule {
  const matches = (value: string): boolean => (format instanceof RegExp ? format.test(value) : format(value));
  const json = { type: 'string', ...(format instanceof RegExp && { pattern: format.source }) };
  return rule((value) => typeof value === 'string' && matches(value), expected, json);
}

/** Also accepts a CDK token, whose value is not known until deployment and so cannot be checked. */
export function orToken({ check, json }: Rule): Rule {
  return {
    json,
    check: v.lazy((value) => (typeof value === 'string' && value.includes('${Token[') ? v.unknown() : check)),
  };
}

export function wholeNumber(minimum: number, maximum: number): Rule {
  const isValid = (value: unknown): boolean =>
    Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum;
  return rule(isValid, `a whole number from ${minimum} to ${maximum}`, { type: 'integer', minimum, maximum });
}

export function oneOf(values: readonly unknown[]): Rule {
  return rule((value) => values.includes(value), `one of ${values.join(', ')}`, { enum: values });
}

export function optional(given: Rule): Rule {
  return { ...given, check: v.optional(given.check), optional: true };
}

/** A rule for a list. If `ifEmpty` is given, an empty list is a mistake with that message. */
export function list(entry: Rule, ifEmpty?: string): Rule {
  const entries = v.array(entry.check, 'must be a list');
  const json = { type: 'array', items: entry.json, ...(ifEmpty && { minItems: 1 }) };
  return { json, check: ifEmpty ? v.pipe(entries, v.minLength(1, ifEmpty)) : entries };
}

export function oneOrMore(entry: Rule): Rule {
  const many = list(entry, 'must not be empty');
  return {
    json: { anyOf: [entry.json, many.json] },
    check: v.lazy((value) => (Array.isArray(value) ? many : entry).check),
  };
}

/** A rule for an object whose check depends on the values of its members. */
export function dependentObject(checkOf: (value: Record<string, unknown>) => v.GenericSchema, json: Json): Rule {
  return { json, check: v.lazy((value) => (isObject(value) ? checkOf(value) : v.never('must be an object'))) };
}

/** A rule for an object with fixed keys. Unlike Valibot's `strictObject`, it reports every unknown key. */
export function object(members: Members): Rule {
  const names = Object.keys(members);
  const unknown = v.never(`is not a known key (known: ${names.join(', ')})`);
  const checks = mapKeys(members, (name) => members[name]?.check ?? unknown);
  return dependentObject((value) => v.object({ ...mapKeys(value, () => unknown), ...checks }, 'is missing'), {
    type: 'object',
    properties: mapKeys(members, (name) => members[name]?.json),
    required: names.filter((name) => !members[name]?.optional),
    additionalProperties: false,
  });
}

export interface KeyRules {
  readonly pattern: RegExp;
  readonly expected: string;
  /** The keys that cannot be used, each with the message that says why. */
  readonly reserved?: ReadonlyMap<string, string>;
  /** The message for an object with no keys. Without it, such an object is allowed. */
  readonly ifEmpty?: string;
  /** Returns the rule for one entry, if entries differ by their key. */
  ruleForKey?(name: string): Rule;
}

/** A rule for an object whose keys the user chooses. */
export function record(entry: Rule, { pattern, expected, reserved = new Map(), ifEmpty, ruleForKey }: KeyRules): Rule {
  function checkForKey(name: string): v.GenericSchema {
    if (reserved.has(name)) return v.never(reserved.get(name));
    const entryRule = ruleForKey?.(name) ?? entry;
    if (pattern.test(name)) return entryRule.check;
    return withCrossCheck(entryRule, () => [`must be named ${expected}`]).check;
  }
  return dependentObject(
    (value) => (ifEmpty && Object.keys(value).length === 0 ? v.never(ifEmpty) : v.object(mapKeys(value, checkForKey))),
    {
      type: 'object',
      propertyNames: { pattern: pattern.source, ...(reserved.size > 0 && { not: { enum: [...reserved.keys()] } }) },
      additionalProperties: entry.json,
      ...(ifEmpty && { minProperties: 1 }),
    },
  );
}

/** Adds a check for mistakes that involve several members. It runs even if the rule has already found a mistake. */
export function withCrossCheck(given: Rule, mistakesIn: (value: unknown) => string[]): Rule {
  const crossCheck = v.rawCheck<unknown>(({ dataset, addIssue }) => {
    for (const message of mistakesIn(dataset.value)) addIssue({ message });
  });
  return { ...given, check: v.pipe(given.check, crossCheck) };
}

/** A rule for an object that has one of several shapes, chosen by the value of one member. */
export function variants(member: string, cases: ReadonlyMap<string, Rule>, otherwise: Rule): Rule {
  const conditions = Array.from(cases, ([value, { json }]) => ({
    if: { properties: { [member]: { const: value } }, required: [member] },
    // biome-ignore lint/suspicious/noThenProperty: the word is JSON Schema's
    then: json,
  }));
  return dependentObject((value) => (cases.get(String(value[member])) ?? otherwise).check, {
    ...otherwise.json,
    allOf: conditions,
  });
}

function mapKeys<T>(value: object, map: (key: string) => T): Record<string, T> {
  return Object.fromEntries(Object.keys(value).map((key) => [key, map(key)]));
}
