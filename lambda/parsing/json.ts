import { clip } from './text';
import { Unreadable } from './unreadable';

/** A number, kept as it was written so that no amount or id is ever rounded to a float. */
export class JsonNumber {
  constructor(readonly literal: string) {}
}

/** Takes the place of the value where an object gave one key two different values. */
export const REPEATED: unique symbol = Symbol('repeated key');

export type JsonObject = Map<string, Json>;
export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject | typeof REPEATED;

export interface ParsedJson {
  readonly value: Json;
  /** Whether `REPEATED` appears anywhere in the value. */
  readonly ambiguous: boolean;
}

const MAX_DEPTH = 64;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids exactly these inside a string
const PLAIN_TEXT = /[^"\\\u0000-\u001f]*/y;
const KEYWORDS = [true, false, null] as const;

/** Returns the path of a member or an element, as in `data.refunds[0].amount`. */
export function childPath(path: string, step: string | number): string {
  if (typeof step === 'number') return `${path}[${step}]`;
  if (!/^[\w-]{1,40}$/.test(step)) return `${path}[${JSON.stringify(clip(step, 40))}]`;
  return path ? `${path}.${step}` : step;
}

/**
 * Parses strict JSON in linear time. `JSON.parse` rounds numbers and hides repeated keys, and the lossless
 * libraries neither limit depth nor give the path of a fault, and they quote the payload in their errors.
 */
export function parseJson(text: string): ParsedJson {
  const pathSteps: (string | number)[] = [];
  let at = 0;
  let ambiguous = false;

  function fail(cause: string): never {
    const path = clip(pathSteps.reduce<string>(childPath, ''), 120);
    const lines = text.slice(0, at).split('\n');
    const line = lines.length > 1 ? `line ${lines.length}, ` : '';
    throw new Unreadable(`${cause} at ${line}character ${(lines.at(-1) ?? '').length + 1}${path && `, in ${path}`}`);
  }

  function expected(what: string): never {
    return fail(at < text.length ? `not valid JSON: expected ${what}` : 'not valid JSON: it ends early');
  }

  function peek(): string | undefined {
    while (text[at] === ' ' || text[at] === '\n' || text[at] === '\r' || text[at] === '\t') at++;
    return text[at];
  }

  function take(char: string): boolean {
    if (peek() !== char) return false;
    at++;
    return true;
  }

  function readString(): string {
    const start = at++;
    let escaped = false;
    while (at < text.length) {
      PLAIN_TEXT.lastIndex = at;
      PLAIN_TEXT.test(text);
      at = PLAIN_TEXT.lastIndex;
      if (text[at] !== '\\') break;
      escaped = true;
      at += 2;
    }
    if (text[at] !== '"') expected('a closing quote');
    at++;
    try {
      return escaped ? (JSON.parse(text.slice(start, at)) as string) : text.slice(start + 1, at - 1);
    } catch {
      return fail('not valid JSON: a bad escape in the string that ends');
    }
  }

  function readChild(step: string | number): Json {
    pathSteps.push(step);
    const value = readValue();
    pathSteps.pop();
    return value;
  }

  function readMember(object: JsonObject): void {
    if (peek() !== '"') expected('a quoted key');
    const key = readString();
    if (!take(':')) expected('a colon');
    const value = readChild(key);
    const earlier = object.get(key);
    const clashes = earlier !== undefined && !sameJson(earlier, value);
    ambiguous ||= clashes;
    object.set(key, clashes ? REPEATED : value);
  }

  function readContainer<T>(container: T, close: string, readOne: (container: T) => void): T {
    if (pathSteps.length >= MAX_DEPTH) fail(`JSON nesting is deeper than ${MAX_DEPTH} levels`);
    at++;
    if (take(close)) return container;
    do readOne(container);
    while (take(','));
    return take(close) ? container : expected(`a comma or ${close}`);
  }

  function readValue(): Json {
    const first = peek();
    if (first === '"') return readString();
    if (first === '{') return readContainer<JsonObject>(new Map(), '}', readMember);
    if (first === '[') return readContainer<Json[]>([], ']', (list) => list.push(readChild(list.length)));
    NUMBER.lastIndex = at;
    const literal = NUMBER.exec(text)?.[0];
    const value = literal ? new JsonNumber(literal) : KEYWORDS.find((word) => text.startsWith(String(word), at));
    if (value === undefined) expected('a value');
    at += (literal ?? String(value)).length;
    return value;
  }

  const value = readValue();
  if (peek() !== undefined) expected('the end');
  return { value, ambiguous };
}

function sameJson(a: Json | undefined, b: Json | undefined): boolean {
  if (a instanceof JsonNumber && b instanceof JsonNumber) return a.literal === b.literal;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((x, i) => sameJson(x, b[i]));
  if (a instanceof Map && b instanceof Map) return a.size === b.size && [...a].every(([k, x]) => sameJson(x, b.get(k)));
  return a === b;
}
