import { Agent as PlainAgent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, type TLSSocket } from 'node:tls';
import { once } from '../../runtime/environment';

/** To one service. A consumer can have 160 calls under way, and a handshake for each would cost more than the wait. */
const MAX_SOCKETS = 32;
/** As long as Node's own agent keeps one. That agent goes by a timer, which stands still in a frozen instance. */
const IDLE_MS = 5000;
/** How long a spare that is opened after an idle spell may take. */
const HANDSHAKE_MS = 500;

const options = { keepAlive: true, maxSockets: MAX_SOCKETS };
const plainAgent = once(() => new PlainAgent(options));
/** Left alone, Node makes one for each connection. */
const secureContext = once(() => createSecureContext());
/**
 * Connections that were begun before any request asked for one, each `to` a `host:port`. One that is not ready by
 * `readyBy` may hang, so no request is given it.
 */
const spares = new Map<TLSSocket, { readonly to: string; readonly readyBy: number }>();
const secureAgent = once(() => {
  const agent = new SecureAgent({ ...options, secureContext: secureContext() });
  const connectAnew = agent.createConnection.bind(agent);
  agent.createConnection = (wanted, callback) => {
    const spare = spareTo(`${wanted.host}:${wanted.port}`);
    return spare && spares.delete(spare) ? spare : connectAnew(wanted, callback);
  };
  return agent;
});

/** When each one's last request began. Its end may be seen only after a freeze. */
const usedAt = new WeakMap<Socket, number>();

export function markUsed(socket: Socket): void {
  usedAt.set(socket, Date.now());
}

const ageOf = (socket: Socket): number => Date.now() - (usedAt.get(socket) ?? 0);

/** All clients of a function share it. Lambda purges an idle instance's connections, often with no word, so it has no old ones. */
export function agentFor(protocol: string): PlainAgent {
  const agent = protocol === 'https:' ? secureAgent() : plainAgent();
  closeIdle(agent, IDLE_MS);
  return agent;
}

export function closeIdle(agent: PlainAgent, forMs = Number.NEGATIVE_INFINITY): void {
  for (const socket of [...Object.values(agent.freeSockets).flat(), ...spares.keys()])
    if (socket && ageOf(socket) > forMs) socket.destroy();
}

/**
 * Opens a connection to each URL for the first requests, and does `work` during the handshakes. Spares age like any other
 * connection, and a request that finds none opens its own.
 */
export async function connectAhead(urls: readonly URL[], work: () => Promise<unknown>, readyBy: number): Promise<void> {
  const sockets = urls.filter(isSecure).map((url) => openSpare(url, readyBy));
  const each = (event: string): Promise<unknown> =>
    Promise.all(sockets.map((socket) => new Promise((resolve) => socket.once(event, resolve).once('close', resolve))));
  // The work keeps the processor busy, so the handshakes are sent off first.
  await Promise.all([each('secureConnect'), each('connect').then(nextTurn).then(work)]);
}

/** Begins a connection to each URL that has none free, so that calls made one after another do not each wait for a handshake. */
export function reconnect(urls: readonly URL[]): void {
  for (const url of urls.filter(isSecure)) {
    const to = addressOf(url);
    const free = Object.entries(agentFor(url.protocol).freeSockets).some(
      ([name, sockets]) => name.startsWith(`${to}:`) && sockets?.some(({ writable }) => writable),
    );
    if (!free && !spareTo(to)) openSpare(url, Date.now() + HANDSHAKE_MS);
  }
}

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
const isSecure = ({ protocol }: URL): boolean => protocol === 'https:';
const addressOf = ({ hostname, port }: URL): string => `${hostname}:${port || 443}`;

function spareTo(address: string): TLSSocket | undefined {
  for (const [socket, { to, readyBy }] of spares)
    if (to === address && socket.writable && (socket.authorized || Date.now() < readyBy)) return socket;
  return undefined;
}

function openSpare(url: URL, readyBy: number): TLSSocket {
  const [host, port] = [url.hostname, Number(url.port || 443)];
  const socket = connect({ host, port, servername: isIP(host) ? undefined : host, secureContext: secureContext() });
  markUsed(socket);
  spares.set(socket, { to: addressOf(url), readyBy });
  return socket
    .setNoDelay()
    .on('error', () => {})
    .on('close', () => spares.delete(socket));
}
