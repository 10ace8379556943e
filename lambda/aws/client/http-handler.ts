import { request } from 'node:http';
import { agentFor, closeIdle, markUsed } from './sockets';

export { prewarmConnections, reconnect } from './sockets';

interface SdkRequest {
  readonly protocol: string;
  readonly hostname: string;
  readonly port?: number;
  readonly method: string;
  readonly path: string;
  readonly headers: Record<string, string>;
  readonly body?: string | Uint8Array;
}

interface SdkResponse {
  readonly statusCode: number;
  readonly headers: Record<string, string>;
  readonly body: Buffer;
}

export interface HttpHandler {
  handle(request: SdkRequest): Promise<{ response: SdkResponse }>;
}

/**
 * Creates the HTTP transport for a function's SDK clients. Its timeout covers the whole exchange, whereas the SDK's own
 * request timeout ends with the response's headers. The error's name is `TimeoutError`, so that the SDK retries.
 */
export function httpHandler(timeoutMs: number): HttpHandler {
  return { handle: (call) => exchange(call, timeoutMs) };
}

function exchange(call: SdkRequest, timeoutMs: number): Promise<{ response: SdkResponse }> {
  const { protocol, hostname, port, method, path, headers, body } = call;
  return new Promise((resolve, reject) => {
    const agent = agentFor(protocol);
    const outgoing = request({ agent, protocol, hostname, port, method, path, headers }, (reply) => {
      const chunks: Buffer[] = [];
      reply.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', fail);
      reply.on('end', () => {
        clearTimeout(timer);
        const headers = reply.headers as Record<string, string>;
        resolve({ response: { statusCode: reply.statusCode ?? 0, headers, body: Buffer.concat(chunks) } });
      });
    });
    const timer = setTimeout(() => {
      fail(Object.assign(new Error(`no answer within ${timeoutMs} ms`), { name: 'TimeoutError' }));
      outgoing.destroy();
    }, timeoutMs);
    function fail(error: Error): void {
      clearTimeout(timer);
      // Whatever broke this connection has probably broken the idle ones too, and the next try may be the last.
      closeIdle(agent);
      reject(error);
    }
    outgoing.on('socket', markUsed).on('error', fail).end(body);
  });
}
