import { activeKeys, readKeyring, rotate, writeKeyring } from '../../lambda/aws/keys/keyring';

test.each([
  ['k 1', 'k 1'],
  ['k 1\n', 'k 1'],
  ['k 1\r\n', 'k 1'],
  ['{k', '{k'],
  ['12345', '12345'],
  ['{"key":"k"}\n', 'k'],
  ['{"format":1,"key":"k","previous":[{"key":"","until":"2999-01-01"},null]}', 'k'],
])('the secret %j contains the key %j', (secret, key) => {
  expect(activeKeys(readKeyring(secret), 0)).toEqual([key]);
});

test.each([undefined, '', '\n', '  \r\n', '\0', '{}', '{"":""}', '{"key":""}', '{"password":"k"}'])(
  'the secret %j contains no key',
  (secret) => {
    expect(readKeyring(secret)).toBeNull();
  },
);

test('an old key expires when its overlap ends, and a later rotation never extends the overlap', () => {
  const second = rotate(readKeyring('a'), 'b', { now: 0, overlap: 100 });
  const third = readKeyring(writeKeyring(rotate(second, 'c', { now: 50, overlap: 100 })));
  expect([99, 100, 150].map((now) => activeKeys(third, now))).toEqual([['c', 'b', 'a'], ['c', 'b'], ['c']]);
  expect(activeKeys(rotate(third, 'c', { now: 60, overlap: 0 }), 60)).toEqual(['c']);
});
