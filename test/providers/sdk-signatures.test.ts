import { createHmac } from 'node:crypto';
import { Socket } from 'node:net';
import { dirname, join } from 'node:path';
import { looksSigned } from '../../lambda/providers/kit/recognize-delivery';
import { PROVIDERS } from '../../lambda/providers/registry';
import { sourceOf } from '../../lambda/providers/source';
import { native } from '../support/built';
import { adyen } from '../support/more-payloads';
import { ALL_KEYS, signatureHeaders, signedBody, toBytes } from '../support/payloads';

const connect = jest.spyOn(Socket.prototype, 'connect').mockImplementation(() => {
  throw new Error('an SDK tried to connect');
});
afterAll(() => {
  const { length } = connect.mock.calls;
  connect.mockRestore();
  expect(length).toBe(0);
});

const inside = (name, path) => native(join(dirname(globalThis.nativeRequire.resolve(name)), path));
const { webhooks: stripeSdk } = native('stripe');
const adyenSdk = new (native('@adyen/api-library/lib/src/utils/hmacValidator').default)();
const { validateWebhookSignature } = native('razorpay/dist/utils/razorpay-utils');
const { WebhooksValidator } = inside('@paddle/paddle-node-sdk', 'notifications/helpers/webhooks-validator.js');
const { NodeCrypto } = inside('@paddle/paddle-node-sdk', 'internal/providers/crypto/node-crypto.js');
inside('@paddle/paddle-node-sdk', 'internal/providers/runtime/node-runtime.js').NodeRuntime.initialize();
const { WebhooksHelper } = inside('square', 'wrapper/WebhooksHelper.js');
const { createHmacOverride } = inside('square', 'core/crypto/createHmacOverride.js');
const { Webhook } = native('standardwebhooks');

const BODY = '{"id": "evt_1", "note": "é 결제"}';
const URL = 'https://hooks.shop.example/webhooks/square';
const seconds = () => Math.floor(Date.now() / 1000);
const source = (provider, descriptions, settings) =>
  sourceOf(provider, { provider, ...settings }, { url: URL, descriptions });

/** Returns `ok`, or the fault if the delivery is refused. */
function verify({ name, provider, settings }, body, headers, keys = ['00ff', ALL_KEYS[name]], now = Date.now()) {
  const result = provider.verify({ bytes: toBytes(body), charset: null, headers }, { keys, settings, now });
  return result.ok ? 'ok' : result.fault;
}
const sign = ({ provider, settings }, key, body = BODY) => provider.sign(toBytes(body), key, Date.now(), settings);

/** Razorpay's SDK cannot sign, so the tests' own signer signs for Razorpay, and the SDK checks that signer. */
const SDKS = {
  stripe: {
    header: 'stripe-signature',
    signs: (secret) => stripeSdk.generateTestHeaderString({ payload: BODY, secret }),
    accepts: (header, key) => stripeSdk.constructEvent(BODY, header, key).id === 'evt_1',
  },
  razorpay: {
    header: 'x-razorpay-signature',
    signs: (key) => signatureHeaders('razorpay', BODY, key)['x-razorpay-signature'],
    accepts: (header, key) => validateWebhookSignature(BODY, header, key),
  },
  paddle: {
    header: 'paddle-signature',
    signs: async (key, ts = seconds()) => `ts=${ts};h1=${await new NodeCrypto().computeHmac(`${ts}:${BODY}`, key)}`,
    accepts: (header, key) => new WebhooksValidator().isValidSignature(BODY, key, header),
  },
  square: {
    header: 'x-square-hmacsha256-signature',
    signs: (key) => createHmacOverride(URL + BODY, key),
    accepts: (signatureHeader, signatureKey) =>
      WebhooksHelper.verifySignature({ requestBody: BODY, signatureHeader, signatureKey, notificationUrl: URL }),
  },
};

describe.each(Object.entries(SDKS))('for %s,', (name, { header, signs, accepts }) => {
  const key = ALL_KEYS[name];

  test("the SDK accepts payhook's signature, and that of the tests", async () => {
    expect(await accepts(sign(source(name), key)[header], key)).toBe(true);
    expect(await accepts(signatureHeaders(name, BODY, key, 0, URL)[header], key)).toBe(true);
  });

  test("payhook accepts the SDK's signature, and only for its key and body", async () => {
    const headers = { [header]: await signs(key) };
    expect(verify(source(name), BODY, headers)).toBe('ok');
    expect(verify(source(name), BODY, headers, ['another'])).toBe('signature_wrong');
    expect(verify(source(name), `${BODY}\n`, headers)).toBe('signature_wrong');
    expect(verify(source(name), BODY, { [header]: `${headers[header]}0` })).toBe('signature_wrong');
    expect(verify(source(name), BODY, {})).toBe('signature_missing');
  });
});

describe("Stripe's header", () => {
  const t = seconds();
  const [good, other] = [ALL_KEYS.stripe, 'whsec_old'].map(
    (secret) => stripeSdk.generateTestHeaderString({ payload: BODY, secret, timestamp: t }).split('v1=')[1],
  );
  const check = (header, after = 0, settings = {}) =>
    verify(source('stripe', {}, settings), BODY, { 'stripe-signature': header }, undefined, (t + after) * 1000);

  test.each([
    ['is accepted if the right signature is first', `t=${t},v1=${good},v1=${other}`, 'ok'],
    ['is accepted if the right signature is last, after junk', `t=${t},v0=${other},v1=zz,v1=${other},v1=${good}`, 'ok'],
    ['is refused if the right signature is given only as v0', `t=${t},v1=${other},v0=${good}`, 'signature_wrong'],
    ['is refused with another timestamp', `t=${t + 1},v1=${good}`, 'signature_wrong'],
    ['is refused without a timestamp', `v1=${good}`, 'signature_wrong'],
  ])('%s', (_, header, expected) => {
    expect(check(header)).toBe(expected);
  });

  test('is valid for 300 s in either direction, and a second timestamp does not extend that', () => {
    const [header, STALE] = [`t=${t},v1=${good}`, 'timestamp_outside_tolerance'];
    expect([-301, -300, 300, 301].map((after) => check(header, after))).toEqual([STALE, 'ok', 'ok', STALE]);
    expect(check(header, 301, { toleranceSeconds: 600 })).toBe('ok');
    expect(check(`${header},t=${t + 900}`, 900)).toBe(STALE);
    expect(check(`t=${t + 900},${header}`, 900)).toBe('signature_wrong');
  });
});

test("Square's signature is for one URL, which the source may give", async () => {
  const headers = { [SDKS.square.header]: await createHmacOverride(`${URL}/${BODY}`, ALL_KEYS.square) };
  expect(verify(source('square'), BODY, headers)).toBe('signature_wrong');
  expect(verify(source('square', {}, { url: `${URL}/` }), BODY, headers)).toBe('ok');
});

describe('for Adyen,', () => {
  const key = ALL_KEYS.adyen;
  const itemOf = (body) => body.notificationItems[0].NotificationRequestItem;
  const bodyOf = (...items) => ({ notificationItems: items.map((item) => ({ NotificationRequestItem: item })) });
  const bySdk = (item) => ({ ...item, additionalData: { hmacSignature: adyenSdk.calculateHmac(item, key) } });
  const refund = adyen('P1').change('R1')('REFUND', 1, 500, { merchantReference: 'a:b\\é' });
  const [item, another] = [itemOf(refund), itemOf(adyen('P2').authorised(1))].map(bySdk);
  const check = (body, keys) => verify(source('adyen'), body, {}, keys);

  test("the SDK accepts payhook's signature, and that of the tests", () => {
    const ours = JSON.parse(PROVIDERS.adyen.signBody(toBytes(refund), key));
    for (const body of [ours, signedBody('adyen', refund)]) expect(adyenSdk.validateHMAC(itemOf(body), key)).toBe(true);
  });

  test("payhook accepts the SDK's signature, with the key in upper or lower case", () => {
    expect(check(bodyOf(item, another))).toBe('ok');
    expect(check(bodyOf(item), [key.toLowerCase()])).toBe('ok');
    expect(check(bodyOf(item), ['00ff'])).toBe('signature_wrong');
    expect(check(refund)).toBe('signature_missing');
    expect(check(bodyOf())).toBe('signature_missing');
  });

  test.each([
    { pspReference: 'R2' },
    { originalReference: '' },
    { merchantAccountCode: 'Other' },
    { merchantReference: 'a' },
    { amount: { value: 5000, currency: 'EUR' } },
    { amount: { value: 500, currency: 'JPY' } },
    { eventCode: 'CAPTURE' },
    { success: 'false' },
  ])('an item that is changed to %j after signing is refused', (change) => {
    expect(check(bodyOf({ ...item, ...change }))).toBe('signature_wrong');
  });

  test.each([
    { merchantAccountCode: 'Shop:a', merchantReference: 'b\\é' },
    { originalReference: 'P1:Shop', merchantAccountCode: 'a', merchantReference: 'b\\é' },
    { pspReference: 'R1:P1', originalReference: 'Shop', merchantAccountCode: 'a', merchantReference: 'b\\é' },
    { merchantReference: 'a', amount: { value: 'b\\é:500', currency: 'EUR' } },
    { originalReference: ['P1'] },
    { amount: { value: [500], currency: 'EUR' } },
    { success: ['true'] },
  ])('an item that is changed to %j is refused, although its signed text is the same', (change) => {
    const changed = { ...item, ...change };
    expect(adyenSdk.validateHMAC(changed, key)).toBe(true);
    expect(check(bodyOf(changed))).toBe('signature_wrong');
  });

  test('an object does not pass for a field that was signed as empty', () => {
    expect(check(bodyOf({ ...another, originalReference: null }))).toBe('ok');
    expect(check(bodyOf({ ...another, originalReference: { id: 'P1' } }))).toBe('signature_wrong');
  });

  test.each([
    ['unsigned', itemOf(refund)],
    ["sent with another item's signature", { ...another, additionalData: item.additionalData }],
    ['null', null],
  ])('the whole body is refused if one item is %s', (_, bad) => {
    for (const body of [bodyOf(item, bad), bodyOf(bad, item)]) expect(check(body)).toBe('signature_wrong');
  });

  test.each([
    ['"value":500', '"value":9,"value":500'],
    ['"value":500', '"value":500,"value":9'],
    ['"value":500', '"value":5e2'],
    ['"eventDate"', '"eventDate":"2020-01-01","eventDate"'],
    ['{"notificationItems"', '{"notificationItems":[],"notificationItems"'],
  ])('a body is refused if %s is rewritten as %s', (text, changed) => {
    expect(check(JSON.stringify(bodyOf(item)).replace(text, changed))).toBe('signature_wrong');
  });

  test.each(['not hex', `"${key}"`, '0', '00'.repeat(32)])('the key %s is not taken for the empty key', (pasted) => {
    const hmacSignature = createHmac('sha256', '').update(adyenSdk.getDataToSign(item)).digest('base64');
    expect(check(bodyOf({ ...item, additionalData: { hmacSignature } }), [pasted])).toBe('signature_wrong');
    expect(PROVIDERS.adyen.keyMustBe(pasted)).toMatch(/^hex/);
  });
});

describe('a described signature', () => {
  const described = (signature) =>
    source('own', { own: { type: 'type', signature: { header: 'X-Sig', ...signature } } });
  const [KEY, TEXT, NOW] = ['vector key', '{"amount":"12.50"}', 1_780_272_000_123];
  const check = (signature, headers, body = TEXT, now = NOW) => verify(described(signature), body, headers, [KEY], now);

  // The signatures are from `printf %s "$TEXT" | openssl dgst -sha256 -hmac 'vector key'`, and the like.
  const TIMED = { timestamp: { header: 'X-Time' }, signed: '{timestamp}{body}' };
  const timed = {
    'x-time': '1780272000123',
    'x-sig': 'cc2f13b4542e3e077543f4741480ff1b2fa13a01d06655119f45d96a9c99aff3',
  };
  const AROUND = { signed: '{header:X-Id}.{body}:{header:X-Sent}' };
  const around = {
    'x-id': 'a.b',
    'x-sent': '10:30',
    'x-sig': '8ed018c98cfd975effc12816db7f8c6404cd9ad890f57efe10f6462096366c24',
  };

  test.each([
    [
      { algorithm: 'sha512' },
      {
        'x-sig':
          'a718039f4c5b24b1944dc4e1a535203b7ac42361c9081737bb13fe790322b4dc3b0f4095d7e8f9ca55d52bf2710c8f1f233791d602fcce7f055824e27f960e9c',
      },
    ],
    [
      { algorithm: 'sha512', encoding: 'base64' },
      { 'x-sig': 'pxgDn0xbJLGUTcThpTUgO3rEI2HJCBc3uxP+eQMitNw7D0CV1+j5ylXVK/JxDI8fIzeR1gL8zn8FWCTif5YOnA==' },
    ],
    [
      { separator: ',', prefix: 'sha256=' },
      { 'x-sig': 'sha256=00, sha256=7673a81bb20163219abbd8ac30a615d3476580784dba8b0ff793eadbced2c826' },
    ],
    [{ signed: '{url}|{body}' }, { 'x-sig': 'ac4531741e183321662287b668c6bb9e2b0f5365f19ae44ae503b719a9d56cb5' }],
    [TIMED, timed],
    [AROUND, around],
  ])('of the form %j accepts what openssl signs, and what payhook signs', (signature, headers) => {
    expect(check(signature, headers)).toBe('ok');
    expect(check(signature, headers, TEXT.replace('12', '13'))).toBe('signature_wrong');
    expect(check(signature, sign(described(signature), KEY, TEXT), TEXT, Date.now())).toBe('ok');
  });

  test('applies the tolerance to a timestamp in milliseconds', () => {
    expect(check(TIMED, timed, TEXT, NOW + 300_000)).toBe('ok');
    expect(check(TIMED, timed, TEXT, NOW + 301_000)).toBe('timestamp_outside_tolerance');
  });

  test.each([
    ['digits of the timestamp', TIMED, { ...timed, 'x-time': '1780272000' }, `123${TEXT}`],
    ['the end of a header', AROUND, { ...around, 'x-id': 'a' }, `b.${TEXT}`],
    ['the start of a header', AROUND, { ...around, 'x-sent': '30' }, `${TEXT}:10`],
    ['the start of the body', AROUND, { ...around, 'x-id': 'a.b.{"amount":"12' }, '50"}'],
  ])('is refused after a move of %s across the edge of the body', (_, signature, headers, body) => {
    expect(check(signature, headers, body)).toBe('signature_wrong');
  });

  test('works in both directions with a Standard Webhooks library, and refuses a base64 key of zeros', () => {
    const standard = described({
      header: 'webhook-signature',
      separator: ' ',
      prefix: 'v1,',
      timestamp: { header: 'webhook-timestamp' },
      signed: '{header:webhook-id}.{timestamp}.{body}',
      encoding: 'base64',
      key: 'base64',
    });
    const [key, zeros] = [Buffer.alloc(24, 251), Buffer.alloc(24)].map((bytes) => `whsec_${bytes.toString('base64')}`);
    const headersBy = (secret, at = seconds()) => ({
      'webhook-id': 'msg_1',
      'webhook-timestamp': String(at),
      'webhook-signature': `v2,x ${new Webhook(secret).sign('msg_1', new Date(at * 1000), BODY)}`,
    });
    expect(new Webhook(key).verify(BODY, sign(standard, key))).toEqual(JSON.parse(BODY));
    for (const given of [key, key.slice(6)]) expect(verify(standard, BODY, headersBy(key), [given])).toBe('ok');
    expect(verify(standard, BODY, headersBy(zeros), [zeros])).toBe('signature_wrong');
    expect(standard.provider.keyMustBe('not base64!')).toMatch(/^base64/);
  });
});

test.each(Object.entries(PROVIDERS))("%s's samples look signed only after they are signed", (name, provider) => {
  const { settings } = source(name);
  for (const make of Object.values(provider.samples)) {
    const plain = toBytes(make({ orderId: 'o', at: new Date(), settings }));
    const bytes = provider.signBody?.(plain, ALL_KEYS[name]) ?? plain;
    const delivery = { bytes, charset: null, headers: sign(source(name), ALL_KEYS[name], bytes) };
    const all = Object.values(require('../../lambda/providers/registry').PROVIDERS);
    expect([looksSigned({ bytes: plain, headers: {} }, all), looksSigned(delivery, all)]).toEqual([false, true]);
    expect(verify(source(name), bytes, provider.signatureHeadersOf(delivery))).toBe('ok');
  }
});
