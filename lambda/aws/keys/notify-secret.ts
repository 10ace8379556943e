// The notify secret holds the key that signs each post to the store, and any further headers of that post.

const KEY_PREFIX = 'whsec_';

/** The bytes of a Standard Webhooks key: base64 of 24 to 64 bytes, after an optional prefix. Null for anything else. */
export function signingKeyOf(key: string): Buffer | null {
  const text = key.startsWith(KEY_PREFIX) ? key.slice(KEY_PREFIX.length) : key;
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text && bytes.length >= 24 && bytes.length <= 64 ? bytes : null;
}

/** CloudFormation generates the key without its prefix. */
export function withKeyPrefix(key: string): string {
  return key.startsWith(KEY_PREFIX) ? key : KEY_PREFIX + key;
}
/** The signature's own, and those that say how a request is framed or routed. */
const RESERVED =
  /^(webhook-.*|content-.*|proxy-.*|host|connection|keep-alive|transfer-encoding|te|trailer|upgrade|expect)$/i;

/** Why a post to the store cannot have a header of this name. The name is not repeated: it may have its value in it. */
export function headerNameFault(name: string): string | undefined {
  if (!/^[a-z0-9][\w.-]{0,99}$/i.test(name))
    return 'must be a name alone, of letters, digits and -, such as Authorization';
  return RESERVED.test(name) ? 'is one that payhook or HTTP itself sets' : undefined;
}

export function headerValueFault(value: string): string | undefined {
  return /^[!-~]([ -~]*[!-~])?$/.test(value)
    ? undefined
    : 'must be printable ASCII on one line, with no space at either end';
}
