import fc from 'fast-check';
import { canonicalJson } from '../../lambda/parsing/canonical-json';
import { parseJson } from '../../lambda/parsing/json';
import { tryRead, Unreadable } from '../../lambda/parsing/unreadable';
import { SEED } from '../support/reading';

const canonical = (text) => canonicalJson(parseJson(text).value);
const reason = (text) => tryRead(() => parseJson(text)).reason;
const value = fc.jsonValue({ stringUnit: 'binary', maxDepth: 4 });

const reversed = (json) => {
  if (Array.isArray(json)) return json.map(reversed);
  if (json === null || typeof json !== 'object') return json;
  return Object.fromEntries(
    Object.entries(json)
      .map(([key, member]) => [key, reversed(member)])
      .reverse(),
  );
};

test('the canonical form has the value that JSON.parse reads, whatever the layout and the order of keys', () => {
  fc.assert(
    fc.property(value, fc.constantFrom('', ' ', '\t', '\r\n'), (json, indent) => {
      const text = canonical(JSON.stringify(json));
      expect(JSON.parse(text)).toEqual(JSON.parse(JSON.stringify(json)));
      expect(canonical(JSON.stringify(reversed(json), null, indent))).toBe(text);
      expect(canonical(text)).toBe(text);
    }),
    SEED,
  );
});

test('damaged text is accepted exactly when JSON.parse accepts it', () => {
  const fragment = fc.constantFrom('', ...'"\\,:{}[]-.e0 u\n\u0000\u00a0', '\\u12', 'null');
  fc.assert(
    fc.property(value, fc.nat(), fc.nat(2), fragment, (json, place, cut, insert) => {
      const whole = JSON.stringify(json);
      const at = place % whole.length;
      const text = whole.slice(0, at) + insert + whole.slice(at + cut);
      let valid = true;
      try {
        JSON.parse(text);
      } catch {
        valid = false;
      }
      expect(tryRead(() => parseJson(text)) instanceof Unreadable).toBe(!valid);
    }),
    { ...SEED, numRuns: 5000 },
  );
});

test('numbers keep their literals, and keys of Object.prototype are ordinary keys', () => {
  expect(canonical('{"n": [9007199254740993, 1.10, 1E+400, -0], "__proto__": 1}')).toBe(
    '{"__proto__":1,"n":[9007199254740993,1.10,1E+400,-0]}',
  );
});

test('a repeated key is ambiguous only if it has two different values', () => {
  expect(parseJson('{"a":{"x":1,"y":[2]},"a":{"y":[2],"x":1}}').ambiguous).toBe(false);
  expect(parseJson('{"a":1,"\\u0061":2}').ambiguous).toBe(true);
  expect(parseJson('{"a":1,"a":2,"a":1}').ambiguous).toBe(true);
});

test('64 levels of nesting are read, and 65 are refused', () => {
  const nested = (levels) => '['.repeat(levels) + ']'.repeat(levels);
  expect(canonical(nested(64))).toBe(nested(64));
  expect(reason(nested(65))).toMatch(/nesting is deeper than 64 levels/);
});

test('a syntax error is reported with its position, and without the text around it', () => {
  expect(reason('{"data":{"list":[1,secret]}}')).toBe(
    'not valid JSON: expected a value at character 20, in data.list[1]',
  );
});

test.each([
  ['brackets', '['.repeat(262_144)],
  ['escapes', `"${'\\\\'.repeat(131_000)}`],
  ['digits', `${'1'.repeat(262_000)}x`],
  ['repeated keys', `{${'"a":[[[1]]],'.repeat(20_000)}`],
])('a body of the largest size that is full of %s is refused with a reason', (_, text) => {
  expect(reason(text)).toMatch(/JSON/);
});
