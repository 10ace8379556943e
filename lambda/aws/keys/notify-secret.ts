// The rules for what the notify secret may contain: the key that signs each post to the store, and any extra headers
// of that post. `payhook secret` applies them when the secret is set, and `notify` applies them again before it posts.

const KEY_PREFIX = 'whsec_';
/** The signature's own headers, and the headers that say how a request is framed or routed. */
const RESERVED_HEADER =
  /^(webhook-.*|content-.*|proxy-.*|host|connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect)$/i;

/**
 * Decodes a Standard Webhooks key, which is 24 to 64 bytes in base64 after an optional prefix. Returns null if the
 * text is no such key.
 */
export function signingKeyOf(key: string): Buffer | null {
  const text = key.startsWith(KEY_PREFIX) ? key.slice(KEY_PREFIX.length) : key;
  const bytes = Buffer.from(text, 'base64');
  const isBase64 = bytes.toString('base64') === text;
  return isBase64 && bytes.length >= 24 && bytes.length <= 64 ? bytes : null;
}

/** Adds the prefix if it is missing, as it is from the key that CloudFormation generates. */
export function withKeyPrefix(key: string): string {
  return key.startsWith(KEY_PREFIX) ? key : KEY_PREFIX + key;
}

/**
 * Returns why a header name is not allowed, or undefined if it is allowed. The message never quotes the name, because
 * the user may have typed the header's value into it.
 */
export function headerNameFault(name: string): string | undefined {
  if (!/^[a-z0-9][\w.-]{0,99}$/i.test(name))
    return 'must be a name alone, of letters, digits and -, such as Authorization';
  return RESERVED_HEADER.test(name) ? 'is one that payhook or HTTP itself sets' : undefined;
}

/** Returns why a header value is not allowed, or undefined if it is allowed. */
export function headerValueFault(value: string): string | undefined {
  return /^[!-~]([ -~]*[!-~])?$/.test(value)
    ? undefined
    : 'must be printable ASCII on one line, with no space at either end';
}
