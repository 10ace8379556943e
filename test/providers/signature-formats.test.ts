import { createHmac } from 'node:crypto';
import { headerSignature } from '../../lambda/providers/kit/header-signature';
import { PROVIDERS } from '../../lambda/providers/registry';
import { adyen } from '../support/more-payloads';
import { ALL_KEYS, signedBody, toBytes } from '../support/payloads';

// These tests cover which forms of a signature, a timestamp and a key are accepted.
// Each delivery here carries a true HMAC of the signed text, so only the rule under test can refuse it.

const [KEY, BODY, SECOND] = ['key', '{"a":1}', '1780272000'];
const mac = (text, encoding = 'hex', algorithm = 'sha256', key = KEY) =>
  createHmac(algorithm, key).update(text).digest(encoding);
const delivery = (body, headers) => ({ bytes: toBytes(body), charset: 'utf-8', headers });

/** Returns `ok`, or the fault if the delivery is refused. */
function verify(provider, body, headers, keys = [KEY]) {
  const context = { keys, settings: { toleranceSeconds: 300, url: 'URL' }, now: SECOND * 1000 };
  const result = provider.verify(delivery(body, headers), context);
  if (result.ok) expect(result.body).toEqual({ bytes: toBytes(body), charset: 'utf-8' });
  return result.ok ? 'ok' : result.fault;
}

describe('a signature in a header', () => {
  const scheme = (description) => headerSignature({ header: 'sig', ...description });
  const timed = scheme({ timestamp: { header: 'time' }, signed: '{timestamp}.{body}' });

  test.each([
    ['sha256', 'hex'],
    ['sha256', 'base64'],
    ['sha512', 'hex'],
    ['sha512', 'base64'],
  ])('of %s in %s may lack its padding, but may not have further characters', (algorithm, encoding) => {
    const [provider, sig] = [scheme({ algorithm, encoding }), mac(BODY, encoding, algorithm)];
    expect(verify(provider, BODY, { sig: sig.replaceAll('=', '') })).toBe('ok');
    for (const longer of [`0000${sig}`, `${sig}0000`]) {
      expect(verify(provider, BODY, { sig: longer })).toBe('signature_wrong');
      expect(provider.signatureHeadersOf(delivery(BODY, { sig: longer }))).toBeNull();
    }
  });

  test.each([`+${SECOND}`, `${SECOND}.0`])('is refused with the timestamp %s', (time) => {
    expect(verify(timed, BODY, { time, sig: mac(`${time}.${BODY}`) })).toBe('signature_wrong');
  });

  test('counts as missing without its timestamp, and a held delivery keeps both headers', () => {
    const headers = { time: SECOND, sig: mac(`${SECOND}.${BODY}`) };
    expect(verify(timed, BODY, { sig: headers.sig })).toBe('signature_missing');
    expect(timed.signatureHeadersOf(delivery(BODY, { ...headers, cookie: 'c' }))).toEqual(headers);
  });

  test.each([
    ['{url}{header:id}{body}', 'URLi', '', 'x{}', 'signature_wrong'],
    ['{body}{header:id}{url}', '', 'iURL', '{}x', 'signature_wrong'],
    ['{url}{body}{header:id}', 'URL', 'i', 'x{}', 'ok'],
    ['{header:id}{body}{url}', 'i', 'URL', '{}x', 'ok'],
    ['{header:id}{body}{header:id}', 'i', 'i', 'no braces', 'ok'],
    ['{header:id}{body}{header:id}', 'i', 'i', ' [{"a":1}]\n', 'ok'],
  ])('over %s, with %j before and %j after the body %j, gives %s', (signed, before, after, body, expected) => {
    expect(verify(scheme({ signed }), body, { id: 'i', sig: mac(before + body + after) })).toBe(expected);
  });

  test('accepts a base64 key that has a zero byte, and refuses a key that is not only base64', () => {
    const [provider, key] = [scheme({ key: 'base64' }), Buffer.from([7, 0, 7])];
    expect(verify(provider, BODY, { sig: mac(BODY, 'hex', 'sha256', key) }, ['!', 'BwAH'])).toBe('ok');
    expect(provider.keyMustBe('key: BwAH')).toMatch(/^base64/);
  });
});

describe('an EBP delivery', () => {
  const headersOf = (signature, time) => ({ 'x-webhook-signature': signature, 'x-webhook-signature-timestamp': time });
  const signature = mac(`${SECOND}.${BODY}`);

  test.each([
    [signature, undefined, 'signature_missing'],
    [undefined, SECOND, 'signature_missing'],
    [signature, `x${SECOND}`, 'signature_wrong'],
    [signature, `${SECOND}x`, 'signature_wrong'],
    ['x', SECOND, 'signature_wrong'],
  ])('with the signature %s and the timestamp %s is refused, and cannot be held', (given, time, fault) => {
    expect(verify(PROVIDERS.ebp, BODY, headersOf(given, time))).toBe(fault);
    expect(PROVIDERS.ebp.signatureHeadersOf(delivery(BODY, headersOf(given, time)))).toBeNull();
  });
});

describe("Eximbay's signature", () => {
  const signed = (text) => ({ 'eximbay-webhook-signature': mac(text, 'base64') });

  test('may lack its padding, and have spaces around it', () => {
    const headers = { 'eximbay-webhook-signature': ` ${mac(BODY, 'base64').slice(0, -1)} ` };
    expect(verify(PROVIDERS.eximbay, BODY, headers)).toBe('ok');
  });

  test('may cover a body in which a lone CR was read as the end of a line', () => {
    expect(PROVIDERS.eximbay.verify(delivery('{\r}', signed('{\n}')), { keys: [KEY] }).ok).toBe(true);
  });

  test.each([
    ['half a character of UTF-16', Buffer.from('"\u010d"', 'utf16le'), Buffer.from('"\u010a"', 'utf16le')],
    ['a byte that is not UTF-8', Buffer.from([0x22, 0xb0, 0x22]), '"\ufffd"'],
  ])('does not let %s be changed', (_, body, text) => {
    expect(verify(PROVIDERS.eximbay, body, signed(text))).toBe('signature_wrong');
  });
});

describe('an Adyen delivery', () => {
  const key = ALL_KEYS.adyen;
  const unsigned = adyen('P1').authorised(1);
  const text = JSON.stringify(signedBody('adyen', unsigned));

  test('may have `success` as a boolean', () => {
    expect(text).toContain('"success":"true"');
    expect(verify(PROVIDERS.adyen, text.replace('"success":"true"', '"success":true'), {}, ['?', key])).toBe('ok');
  });

  test.each(['not JSON', '{}', unsigned])('without a signature is refused, and cannot be held (%#)', (body) => {
    expect(verify(PROVIDERS.adyen, body, {}, [key])).toBe('signature_missing');
    expect(PROVIDERS.adyen.signatureHeadersOf(delivery(body, {}))).toBeNull();
  });

  test('with a wrong signature can be held, however it spells the name hmacSignature', () => {
    const escaped = text.replace('hmacSignature', 'hmac\\u0053ignature');
    expect(verify(PROVIDERS.adyen, escaped, {}, ['00ff'])).toBe('signature_wrong');
  });

  test('needs no header to be held, because its signatures are in the body', () => {
    expect(PROVIDERS.adyen.signatureHeadersOf(delivery(text, { cookie: 'c' }))).toEqual({});
  });

  test.each([`${key}?`, `${key}0`, `0A?${key}`])(
    'cannot be verified with the key %s, which is only partly valid hex',
    (pasted) => {
      expect(PROVIDERS.adyen.keyMustBe(pasted)).toMatch(/^hex/);
    },
  );
});
