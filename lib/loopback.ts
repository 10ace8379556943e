import { once } from 'node:events';
import type { IncomingMessage, RequestListener, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorCode, UserError } from './user-error';

export const LOOPBACK = '127.0.0.1';

const LISTEN_ERROR_TEXT: Record<string, string> = { EADDRINUSE: 'is taken', EACCES: 'needs more privileges' };

export interface Listening {
  readonly url: string;
  close(): Promise<void>;
}

/** Starts the server on 127.0.0.1. Port 0 takes any free port. */
export async function listen(server: Server, port = 0): Promise<Listening> {
  // A server that closes idle connections races with the client that is about to use one.
  server.keepAliveTimeout = 0;
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    const problem = LISTEN_ERROR_TEXT[errorCode(error) ?? ''];
    if (!problem) throw error;
    throw new UserError(`Port ${port} ${problem}. Choose another with --port.`, { cause: error });
  }
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

/** Whether a secret or a payload may be sent to the URL, which must use TLS or stay on this machine. */
export function isHttpsOrLoopback(url: string): boolean {
  if (!URL.canParse(url)) return false;
  const { protocol, hostname, username, password } = new URL(url);
  if (username || password) return false;
  const isLoopback = [LOOPBACK, 'localhost', '[::1]'].includes(hostname);
  return protocol === 'https:' || (protocol === 'http:' && isLoopback);
}

/** Guards against DNS rebinding, in which another site reaches loopback by pointing its own name at 127.0.0.1. */
export function hasLoopbackHost({ headers, socket }: IncomingMessage): boolean {
  const [, name, port = '80'] = /^([^:]+)(?::(\d+))?$/.exec(headers.host?.toLowerCase() ?? '') ?? [];
  return (name === LOOPBACK || name === 'localhost') && Number(port) === socket.localPort;
}

/** The stand-ins for AWS check no credentials, so they must not answer a page in the user's browser. */
export function refuseBrowsers(server: Server): Server {
  const listeners = server.listeners('request') as RequestListener[];
  return server.removeAllListeners('request').on('request', (request, response) => {
    if (request.headers.origin || !hasLoopbackHost(request)) response.writeHead(403).end();
    else for (const listener of listeners) listener(request, response);
  });
}

/** Reads the body to its end, but discards the chunks that come after `limit` bytes have been passed. */
export async function readBody(request: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    if (size <= limit) chunks.push(chunk);
    size += chunk.length;
  }
  return Buffer.concat(chunks);
}
