import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import { TEST_HEADER } from '../../../lambda/domain/event';
import { errorCode, UserError } from '../../user-error';
import type { DeployedSource } from '../stack/deployment';

export interface Reply {
  readonly status: number;
  readonly result: string | null;
  readonly eventId: string | null;
  readonly body: string;
}

export interface Credentials {
  readonly key: string;
  readonly basicAuth?: string;
}

/** Signs the bytes as the source's provider would, and posts them. */
export function deliver(
  { url, provider, settings }: DeployedSource,
  bytes: Buffer,
  { key, basicAuth }: Credentials,
): Promise<Reply> {
  const body = provider.signBody?.(bytes, key) ?? bytes;
  const headers: Record<string, string> = {};
  if (basicAuth) headers.authorization = `Basic ${Buffer.from(basicAuth).toString('base64')}`;
  return post(url, body, { ...headers, ...provider.sign(body, key, Date.now(), settings) });
}

/** Returns a key that suits every provider, because it is valid as text, as hex and as base64. */
export function randomKey(): string {
  return randomBytes(24).toString('hex');
}

/** Posts a delivery with the test header, so that the stack does not take it for a real one. */
export async function post(url: string, bytes: Buffer, headers: Record<string, string>): Promise<Reply> {
  // API Gateway would mangle bytes that are not UTF-8 if they were called JSON.
  const type = isUtf8(bytes) ? 'application/json' : 'application/octet-stream';
  const response = await request(url, {
    method: 'POST',
    body: new Uint8Array(bytes),
    headers: { 'content-type': type, [TEST_HEADER]: 'true', ...headers },
  });
  return {
    status: response.status,
    result: response.headers.get('x-payhook-result'),
    eventId: response.headers.get('x-payhook-event-id'),
    body: await response.text(),
  };
}

/** Calls `fetch` with a timeout, and follows no redirect. The error that it throws quotes no header. */
export async function request(url: string, init: RequestInit): Promise<Response> {
  try {
    return await fetch(url, { ...init, redirect: 'manual', signal: AbortSignal.timeout(15_000) });
  } catch (error) {
    const { name, cause } = error as Error;
    throw new UserError(`Cannot reach ${url}: ${errorCode(cause) ?? name}.`);
  }
}

export function jsonBytes(body: object): Buffer {
  return Buffer.from(JSON.stringify(body));
}
