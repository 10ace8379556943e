import * as v from 'valibot';

type Json = Readonly<Record<string, unknown>>;

// Valibot's own JSON Schema package cannot stand in for this file. A rule here can depend on another member's value, and
// the package gives a `lazy` schema no input and drops a `variant`'s key.

/** One rule in two forms: the check that lists mistakes, and as much of it as JSON Schema can tell an editor. */
export interface Rule {
  readonly check: v.GenericSchema;
  readonly json: Json;
  readonly optional?: boolean;
}

export type Members = Readonly<Record<string, Rule>>;

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function rule(holds: (value: unknown) => boolean, wanted: string, json: Json): Rule {
  return { check: v.custom(holds, `must be ${wanted}`), json: { ...json, description: `Must be ${wanted}.` } };
}

export function text(holds: RegExp | ((value: string) => boolean), wanted: string): Rule {
  const test = (value: string): boolean => (holds instanceof RegExp ? holds.test(value) : holds(value));
  const json = { type: 'string', ...(holds instanceof RegExp && { pattern: holds.source }) };
  return rule((value) => typeof value === 'string' && test(value), wanted, json);
}

/** A CDK app may give it as a token, whose value is only known at deployment. */
export function orToken({ check, json }: Rule): Rule {
  return {
    json,
    check: v.lazy((value) => (typeof value === 'string' && value.includes('${Token[') ? v.unknown() : check)),
  };
}

export function whole(minimum: number, maximum: number): Rule {
  const holds = (value: unknown): boolean =>
    Number.isInteger(value) && Number(value) >= minimum && Number(value) <= maximum;
  return rule(holds, `a whole number from ${minimum} to ${maximum}`, { type: 'integer', minimum, maximum });
}

export function oneOf(values: readonly unknown[]): Rule {
  return rule((value) => values.includes(value), `one of ${values.join(', ')}`, { enum: values });
}

export function optional(given: Rule): Rule {
  return { ...given, check: v.optional(given.check), optional: true };
}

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

/** An object whose check depends on its members. */
export function objectBy(checkOf: (value: Record<string, unknown>) => v.GenericSchema, json: Json): Rule {
  return { json, check: v.lazy((value) => (isObject(value) ? checkOf(value) : v.never('must be an object'))) };
}

/** Unlike `strictObject`, this reports every unknown key. */
export function object(members: Members): Rule {
  const names = Object.keys(members);
  const unknown = v.never(`is not a known key (known: ${names.join(', ')})`);
  const checks = mapKeys(members, (name) => members[name]?.check ?? unknown);
  return objectBy((value) => v.object({ ...mapKeys(value, () => unknown), ...checks }, 'is missing'), {
    type: 'object',
    properties: mapKeys(members, (name) => members[name]?.json),
    required: names.filter((name) => !members[name]?.optional),
    additionalProperties: false,
  });
}

export interface Naming {
  readonly pattern: RegExp;
  readonly wanted: string;
  /** By name, why it cannot be used. */
  readonly reserved?: ReadonlyMap<string, string>;
  readonly ifEmpty?: string;
  /** Where an entry's check depends on its name. */
  entryNamed?(name: string): Rule;
}

/** An object whose keys the user chooses. */
export function record(entry: Rule, { pattern, wanted, reserved = new Map(), ifEmpty, entryNamed }: Naming): Rule {
  function named(name: string): v.GenericSchema {
    if (reserved.has(name)) return v.never(reserved.get(name));
    const own = entryNamed?.(name) ?? entry;
    return pattern.test(name) ? own.check : also(own, () => [`must be named ${wanted}`]).check;
  }
  return objectBy(
    (value) => (ifEmpty && Object.keys(value).length === 0 ? v.never(ifEmpty) : v.object(mapKeys(value, named))),
    {
      type: 'object',
      propertyNames: { pattern: pattern.source, ...(reserved.size > 0 && { not: { enum: [...reserved.keys()] } }) },
      additionalProperties: entry.json,
      ...(ifEmpty && { minProperties: 1 }),
    },
  );
}

/** Adds mistakes that only several members together show, whatever else is wrong. */
export function also(given: Rule, mistakesIn: (value: unknown) => string[]): Rule {
  const more = v.rawCheck<unknown>(({ dataset, addIssue }) => {
    for (const message of mistakesIn(dataset.value)) addIssue({ message });
  });
  return { ...given, check: v.pipe(given.check, more) };
}

/** An object whose rule depends on the value of one member. */
export function variants(member: string, cases: ReadonlyMap<string, Rule>, otherwise: Rule): Rule {
  const conditions = Array.from(cases, ([value, { json }]) => ({
    if: { properties: { [member]: { const: value } }, required: [member] },
    // biome-ignore lint/suspicious/noThenProperty: the word is JSON Schema's
    then: json,
  }));
  return objectBy((value) => (cases.get(String(value[member])) ?? otherwise).check, {
    ...otherwise.json,
    allOf: conditions,
  });
}

function mapKeys<T>(value: object, map: (key: string) => T): Record<string, T> {
  return Object.fromEntries(Object.keys(value).map((key) => [key, map(key)]));
}
