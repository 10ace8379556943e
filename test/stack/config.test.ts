import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkConfig } from '../../lib/config/check-config';
import { loadConfig } from '../../lib/config/load-config';
import { acmeDescription, fortySources } from '../support/acme';
import { built, native, scratch } from '../support/built';
import { EVERY_PROP } from '../support/synthesis';

function mistakesIn(config) {
  try {
    checkConfig(config, 'it');
    return [];
  } catch (error) {
    return error.message.split('\n  ').slice(1);
  }
}

function fileWith(content) {
  const file = join(scratch(), 'payhook.json');
  writeFileSync(file, content);
  return file;
}

test('the checker lists every mistake of a configuration at once, with its path', () => {
  const sources = {
    a: { provider: 'strip', timeZone: 'Mars/Base' },
    b: { provider: 'ebp', currency: 'USD', toleranceSeconds: '5', allowedIps: ['::1/128', '192.0.2.0/33'] },
    'c d': { provider: 'eximpe', currency: 'RUPEE' },
    e: {},
    notify: { provider: 'ebp' },
  };
  const paths = mistakesIn({
    sources,
    alarmEmail: 'ops',
    alarmMail: 1,
    secret: 'hunter2',
    throttle: { rate: 0 },
    shards: 65,
  }).map((line) => line.split(/ (is|must) /)[0]);
  expect(paths.sort()).toEqual(
    [
      'sources.a.provider',
      'sources.a.timeZone',
      'sources.b.currency',
      'sources.b.toleranceSeconds',
      'sources.b.allowedIps[1]',
      'sources["c d"]',
      'sources["c d"].currency',
      'sources.e.provider',
      'sources.notify',
      'alarmEmail',
      'alarmMail',
      'secret',
      'throttle.rate',
      'shards',
    ].sort(),
  );
});

test.each([
  [[]],
  [null],
  [{ sources: {} }],
  [{ sources: [] }],
  [{ sources: { a: { provider: 'ebp', allowedIps: [] } } }],
  [JSON.parse('{"__proto__":1}')],
  [{ constructor: 1 }],
])('the configuration %j has exactly one mistake', (config) => {
  expect(mistakesIn(config)).toHaveLength(1);
});

test('a configuration file may have a byte-order mark or be UTF-16', () => {
  const text = '\uFEFF{ "shards": 4 }\r\n';
  expect(loadConfig(fileWith(text))).toEqual({ shards: 4 });
  expect(loadConfig(fileWith(Buffer.from(text, 'utf16le')))).toEqual({ shards: 4 });
});

test('a configuration file that is missing, is not JSON or repeats a key is refused with the cause', () => {
  expect(() => loadConfig('nowhere.json')).toThrow('Cannot read nowhere.json: there is no such file.');
  expect(() => loadConfig(fileWith('{"shards": 4,}'))).toThrow(/not valid JSON: expected a quoted key at character 14/);
  expect(() => loadConfig(fileWith('{\r\n  "shards": 4,\r\n  }'))).toThrow(/at line 3, character 3/);
  expect(() => loadConfig(fileWith('{"shards": 4, "shards": 5}'))).toThrow(/shards is a repeated key/);
});

const withDescription = (more, source = {}) => ({
  providers: { acme: acmeDescription('acme', more) },
  sources: { shop: { provider: 'acme', ...source } },
});
const withSignature = (signature) => withDescription({ signature: { header: 'x-sig', ...signature } });
const withRule = (rule) => withDescription({ rules: [{ when: { kind: 'x' }, effect: 'void', order: 'id', ...rule }] });

test('every mistake of a description is listed at once, with its path', () => {
  const acme = {
    signature: { header: 'x sig', signed: '{timestamp}.{payload}', algorithm: 'md5', secret: 'hunter2' },
    time: [],
    rules: [
      { when: { 'a..b': 'x', c: null }, effect: 'capture', order: 'id', amount: 'sum' },
      { when: {}, effect: 'paid', order: 7, amount: 'sum' },
    ],
  };
  const mistakes = mistakesIn({ providers: { acme, stripe: acmeDescription() }, sources: { a: { provider: 'acm' } } });
  expect(mistakes.join()).not.toContain('hunter2');
  expect(mistakes.map((line) => line.split(' ')[0].replace('providers.acme', '')).sort()).toEqual(
    [
      ...['header', 'signed', 'signed', 'signed', 'algorithm', 'secret'].map((name) => `.signature.${name}`),
      ...['.type', '.time', '.units'],
      ...['.when["a..b"]', '.when.c', '.id', '.currency'].map((name) => `.rules[0]${name}`),
      ...['', '.effect', '.order'].map((name) => `.rules[1]${name}`),
      'providers.stripe',
      'sources.a.provider',
    ].sort(),
  );
});

describe('the JSON Schema', () => {
  const Ajv = native('ajv');
  const allows = new Ajv({ strictTypes: false }).compile(native('payhook/payhook.schema.json'));
  const shipped = {
    p: built('lambda/providers/paddle/paddle').paddleDescription,
    s: built('lambda/providers/square').squareDescription,
  };

  test.each([
    ['an empty configuration', {}],
    ['a configuration that names the schema', { $schema: './node_modules/payhook/dist/payhook.schema.json' }],
    ['every prop', EVERY_PROP],
    ['forty sources', fortySources()],
    [
      "Paddle's and Square's descriptions",
      { providers: shipped, sources: { s: { provider: 's', url: 'https://a/b' } } },
    ],
    ['a description that only logs', { providers: { a: { signature: { header: 'x-sig' }, type: ['a', 'b.c'] } } }],
  ])('and the checker both accept %s', (_, config) => {
    expect([mistakesIn(config), allows(config)]).toEqual([[], true]);
  });

  test.each([
    ['shard is not a known key', { shard: 1 }],
    ['sources.a.capture is not a known key', { sources: { a: { provider: 'stripe', capture: 'manual' } } }],
    ['sources.a.live must be one of', { sources: { a: { provider: 'adyen', live: 'true' } } }],
    ['sources.notify is a name reserved', { sources: { notify: { provider: 'ebp' } } }],
    ["providers.square is one of payhook's own", { providers: { square: acmeDescription() } }],
    ['type is missing', { providers: { a: { signature: { header: 'x-sig' } } } }],
    ['units must be one of', withDescription({ units: 'cents' })],
    ['waitsSeconds must be a whole number', withDescription({ waitsSeconds: 30 })],
    ['would not cover the body', withSignature({ signed: '{url}' })],
    ['encoding must be one of', withSignature({ encoding: 'base32' })],
    ['rules[0].id is missing', withRule({ effect: 'refund', amount: 'a', currency: 'c' })],
    ['rules[0].order must be a dotted path', withRule({ order: 'data.' })],
    ['rules[0].when.kind must not be empty', withRule({ when: { kind: [] } })],
  ])('and the checker both refuse the mistake "%s"', (mistake, config) => {
    expect([mistakesIn(config), allows(config)]).toEqual([[expect.stringContaining(mistake)], false]);
  });

  test.each([
    ['sources.shop.provider must be one of', withDescription({}, { provider: 'acne' })],
    ['sources.shop.url is not a known key', withDescription({}, { url: 'https://a/b' })],
    ['units is missing', JSON.parse(JSON.stringify(withDescription({ units: undefined })))],
    ['needs a currency', withRule({ amount: 'sum' })],
    ['or anyone could change it', withSignature({ timestamp: { header: 'x-time' } })],
    [
      'a separator and a prefix for each',
      withSignature({ timestamp: { header: 'X-Sig' }, signed: '{timestamp}{body}' }),
    ],
    ['carries a credential', withSignature({ signed: '{header:Authorization}{body}' })],
    ["must not name the signature's own header", withSignature({ signed: '{header:X-Sig}{body}' })],
    ['signature.prefix must not have the separator in it', withSignature({ separator: ',', prefix: 'v1,' })],
  ])('leaves the mistake "%s" to the checker, because it involves two members', (mistake, config) => {
    expect([mistakesIn(config), allows(config)]).toEqual([[expect.stringContaining(mistake)], true]);
  });
});

test("a description's rule may leave out the currency only if every source that uses the description sets one", () => {
  const rules = [{ when: { kind: 'paid' }, effect: 'capture', order: 'o', id: 'i', amount: 'a' }];
  const check = (...sources) =>
    built('lib/config/check-config').checkConfig(
      {
        providers: { acme: { signature: { header: 'x' }, type: 'kind', units: 'minor', exponents: { XOF: 2 }, rules } },
        sources: Object.fromEntries(sources.map((settings, n) => [`s${n}`, { provider: 'acme', ...settings }])),
      },
      'it',
    );
  expect(() => check({ currency: 'XOF', processing: true })).not.toThrow();
  expect(() => check({ currency: 'XOF' }, {})).toThrow('providers.acme.rules[0].currency is missing');
});
