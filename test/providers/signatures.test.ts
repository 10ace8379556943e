import { sourceOf } from '../../lambda/providers/source';

// The expected values are from `printf %s "$TEXT" | openssl dgst -sha256 -hmac 'vector key'`,
// and for EximPe's sorted form from Python's `json.dumps` and `hmac`.
const KEY = 'vector key';
const BODY = '{"amount":"12.50","note":"é"}';
const NOW = 1_780_272_000_000;
const VECTORS = {
  ebp: {
    'x-webhook-signature': 'c4cc6be286602b2c124c7b1d5469eb200d000a94e3f0d509e01a039095a89c57',
    'x-webhook-signature-timestamp': '1780272000',
  },
  eximpe: { 'x-webhook-signature': 'dbfb5c3c7db768ae84cb37170ccaa34d56b6b6d495a08fb82e12674810af8bd3' },
  eximbay: { 'eximbay-webhook-signature': '2/tcPH23aK6EyzcXDMqjTVa2ttSVoI+4LhJnSBCvi9M=' },
};

/** Returns the verified body as text, or the fault if the delivery is refused. */
function verify(name, { body = BODY, headers = VECTORS[name], keys = ['another', KEY], now = NOW, ...given } = {}) {
  const { provider, settings } = sourceOf(name, { provider: name, ...given });
  const result = provider.verify({ bytes: Buffer.from(body), charset: null, headers }, { keys, settings, now });
  return result.ok ? String(result.body.bytes) : result.fault;
}

describe.each(Object.keys(VECTORS))('the provider %s', (name) => {
  const [[header, signature]] = Object.entries(VECTORS[name]);

  test('signs and verifies as openssl does', () => {
    expect(sourceOf(name, { provider: name }).provider.sign(Buffer.from(BODY), KEY, NOW)).toMatchObject(VECTORS[name]);
    expect(verify(name)).toBe(BODY);
  });

  test('refuses another key, another body and a missing signature', () => {
    expect(verify(name, { keys: ['another'] })).toBe('signature_wrong');
    expect(verify(name, { body: BODY.replace('12', '13') })).toBe('signature_wrong');
    expect(verify(name, { headers: {} })).toBe('signature_missing');
  });

  test.each([signature.slice(0, 20), `${signature}00`, `${signature}zz`, `${signature},${signature}`, ' '])(
    'refuses the header %j',
    (value) => {
      expect(verify(name, { headers: { ...VECTORS[name], [header]: value } })).toBe('signature_wrong');
    },
  );
});

test("EBP's timestamp is checked in both directions, and only if the signature is valid", () => {
  const after = (seconds, more) => verify('ebp', { now: NOW + seconds * 1000, ...more });
  expect([-301, -300, 300, 301].map((seconds) => after(seconds))).toEqual([
    'timestamp_outside_tolerance',
    BODY,
    BODY,
    'timestamp_outside_tolerance',
  ]);
  expect(after(301, { toleranceSeconds: 600 })).toBe(BODY);
  expect(after(301, { keys: ['another'] })).toBe('signature_wrong');
});

test("EBP's signature does not hold if the start of the body is moved into the timestamp", () => {
  const headers = { ...VECTORS.ebp, 'x-webhook-signature-timestamp': '1780272000.{"amount":"12' };
  expect(verify('ebp', { headers, body: '50","note":"é"}' })).toBe('signature_wrong');
});

describe("EximPe's sorted form", () => {
  const body =
    '{"z": [1.0, {"b": null, "a": true}], "😀": "x\\u007f\\n\\/", "～": "₹", "10": 1, "9": 2, "big": 12345678901234567890}';
  const start = '{"10":1,"9":2,"big":12345678901234567890,"z":[1.0,{"a":true,"b":null}],';
  const escaped = { 'x-webhook-signature': '219273f06885e1971473f09f7417ecc402c15c3fb887ef2af8cbc953c81234cd' };
  const unescaped = { 'x-webhook-signature': 'ff6823b06af7e73f56b2ec0c84453c74384860f64e05695ed4d0387c56306942' };

  test('is what Python writes, escaped or not, and is the text that payhook goes on to read', () => {
    expect(verify('eximpe', { body, headers: escaped })).toBe(
      `${start}"\\uff5e":"\\u20b9","\\ud83d\\ude00":"x\\u007f\\n/"}`,
    );
    expect(verify('eximpe', { body, headers: unescaped })).toBe(`${start}"～":"₹","😀":"x\u007f\\n/"}`);
  });

  test.each([
    body.replace('{', '{"big": 1, '),
    body.replace(/}$/, ', "big": 1}'),
    body.replace('1.0', '1'),
    body.replace('{', '{"__proto__": {}, '),
  ])('does not cover changed body %#', (changed) => {
    expect(verify('eximpe', { body: changed, headers: escaped })).toBe('signature_wrong');
  });
});

test("Eximbay's signature may cover the body's lines joined by LF", () => {
  const headers = { 'eximbay-webhook-signature': 'XWLk2zTlx05c5FuZnSpQiMPUGqD9r9oe67PuwGM6mYE=' };
  expect(verify('eximbay', { body: '{\r\n "a": 1\r\n}\r\n', headers })).toBe('{\n "a": 1\n}');
  expect(verify('eximbay', { body: '{\n "a": 1\n}\n\n', headers })).toBe('signature_wrong');
});

test("Eximbay's signature may cover the bytes as they are, with their line ends", () => {
  const headers = { 'eximbay-webhook-signature': 'ApVWbjgyfnljcCoyL3tB83SP+ppes47ok7+Zi9j5bls=' };
  const body = '{\r\n "a": 1\r\n}\r\n';
  expect(verify('eximbay', { body, headers })).toBe(body);
});
