import { pasteWarningFor } from '../../../lib/operator/sources/pasted-key';

test.each([
  ['"abc"', /quotes/],
  ["'abc',", /quotes/],
  ['“abc”', /quotes/],
  ['`abc`', /quotes/],
  [' abc', /space/],
  ['abc\t', /space/],
  ['ab\u200bc', /invisible/],
  ['ab\u00a0c', /invisible/],
  ['ab\u3164c', /invisible/],
  ['WEBHOOK_KEY=abc', /NAME=/],
  ['export KEY="abc"', /quotes.* and .*NAME=/],
])('the key %j gets a warning that does not repeat the key', (key, oddity) => {
  expect(pasteWarningFor(key)).toMatch(oddity);
  expect(pasteWarningFor(key)).not.toContain('abc');
});

test.each(['whsec_abc', 'YWJjZA==', 'YWJjZGU=', 'a pass phrase', "it's mine", '비밀키'])(
  'the key %j gets no warning',
  (key) => {
    expect(pasteWarningFor(key)).toBeUndefined();
  },
);
