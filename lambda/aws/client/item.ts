import { gunzipSync, gzipSync } from 'node:zlib';
import type { AttributeValue } from '@aws-sdk/client-dynamodb';

// The SDK's `util-dynamodb` would add 4.7 KB to every bundle, which puts `verify` and `catch-up` over their budgets.

export type Item = Record<string, AttributeValue>;

const PLAIN_JSON_BYTES = 100_000;

/**
 * Converts an object to a DynamoDB item, leaving out attributes that are undefined. Numbers need no extra precision,
 * because amounts and ids are stored as strings.
 */
export function toItem(attributes: object): Item {
  const item: Item = {};
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) item[name] = toAttribute(value);
  return item;
}

export function toAttribute(value: unknown): AttributeValue {
  if (typeof value === 'string') return { S: value };
  if (typeof value === 'number') return { N: String(value) };
  if (typeof value === 'boolean') return { BOOL: value };
  if (value instanceof Uint8Array) return { B: value };
  if (Array.isArray(value)) return { L: value.map(toAttribute) };
  return value ? { M: toItem(value) } : { NULL: true };
}

/** Converts a DynamoDB item to an object. `T` is not checked, because payhook wrote the item itself. */
export function fromItem<T>(item: Item): T {
  return Object.fromEntries(Object.entries(item).map(([name, value]) => [name, fromAttribute(value)])) as T;
}

function fromAttribute({ S, N, BOOL, B, L, M }: AttributeValue): unknown {
  if (N !== undefined) return Number(N);
  if (B) return Buffer.from(B);
  if (L) return L.map(fromAttribute);
  if (M) return fromItem(M);
  return S ?? BOOL ?? null;
}

/**
 * Returns the value as JSON text, gzipped if it is long. Uncompressed, the data read from a body of 256 KiB can exceed
 * DynamoDB's limit of 400 KB for an item.
 */
export function pack(value: unknown): string | Buffer {
  const json = JSON.stringify(value);
  return Buffer.byteLength(json) > PLAIN_JSON_BYTES ? gzipSync(json) : json;
}

export function unpack<T>(packed: string | Buffer): T {
  return JSON.parse(typeof packed === 'string' ? packed : gunzipSync(packed).toString()) as T;
}
