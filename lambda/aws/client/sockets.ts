import { Agent as PlainAgent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, type TLSSocket } from 'node:tls';
import { once } from '../../runtime/environment';

// The connection pool that all SDK clients of a function share.
//
// Lambda freezes an instance between requests and often drops its connections without closing them, so the pool never
// reuses a connection that has been idle for long. To save a request the wait for a TLS handshake, the pool also takes
// pre-warmed connections, which are opened before any request has asked for them.

/**
 * The most connections to one service. A consumer can have 160 calls under way, and a handshake for each would take
 * longer than waiting for a free connection.
 */
const MAX_SOCKETS = 32;
/**
 * How long a connection may be idle. Node's default agent has the same limit, but measures it with a timer, and timers
 * do not run in a frozen instance.
 */
const IDLE_MS = 5000;
/** How long the handshake may take when `reconnect` pre-warms a connection. */
const HANDSHAKE_MS = 500;

interface Prewarming {
  /** The `host:port` that the connection leads to. */
  readonly address: string;
  /** A handshake that has not finished by this time may be hanging, so no request is given the connection. */
  readonly readyBy: number;
}

/** The pre-warmed connections that no request has taken yet. */
const prewarmed = new Map<TLSSocket, Prewarming>();
/** When each connection's last request began. Its end is no guide, because that may be seen only after a freeze. */
const usedAt = new WeakMap<Socket, number>();

const options = { keepAlive: true, maxSockets: MAX_SOCKETS };
const plainAgent = once(() => new PlainAgent(options));
/** All connections share one TLS context. Otherwise Node would create a context for each. */
const secureContext = once(() => createSecureContext());
const secureAgent = once(() => {
  const agent = new SecureAgent({ ...options, secureContext: secureContext() });
  const openConnection = agent.createConnection.bind(agent);
  agent.createConnection = (target, callback) => {
    const socket = findPrewarmed(`${target.host}:${target.port}`);
    if (!socket) return openConnection(target, callback);
    prewarmed.delete(socket);
    return socket;
  };
  return agent;
});

export function markUsed(socket: Socket): void {
  usedAt.set(socket, Date.now());
}

const idleMsOf = (socket: Socket): number => Date.now() - (usedAt.get(socket) ?? 0);

/** Returns the shared agent for a protocol, after closing the connections that have been idle for too long. */
export function agentFor(protocol: string): PlainAgent {
  const agent = protocol === 'https:' ? secureAgent() : plainAgent();
  closeIdle(agent, IDLE_MS);
  return agent;
}

/** Closes the free and pre-warmed connections that have been idle for over `maxIdleMs`, or by default all of them. */
export function closeIdle(agent: PlainAgent, maxIdleMs = Number.NEGATIVE_INFINITY): void {
  for (const socket of [...Object.values(agent.freeSockets).flat(), ...prewarmed.keys()])
    if (socket && idleMsOf(socket) > maxIdleMs) socket.destroy();
}

/**
 * Pre-warms a connection to each URL for the first requests, and does `work` during the handshakes. A pre-warmed
 * connection ages like any other, and a request that finds none opens its own.
 */
export async function prewarmConnections(
  urls: readonly URL[],
  work: () => Promise<unknown>,
  readyBy: number,
): Promise<void> {
  const sockets = urls.filter(isSecure).map((url) => prewarm(url, readyBy));
  const allEmitOrClose = (event: string): Promise<unknown> =>
    Promise.all(sockets.map((socket) => new Promise((resolve) => socket.once(event, resolve).once('close', resolve))));
  const handshakesDone = allEmitOrClose('secureConnect');
  // The work keeps the processor busy, so it starts only once every handshake has been sent off.
  const workDone = allEmitOrClose('connect').then(nextTurn).then(work);
  await Promise.all([handshakesDone, workDone]);
}

/**
 * Pre-warms a connection to each URL that has no usable one. The handshakes then run side by side, even if the calls
 * are made one after another.
 */
export function reconnect(urls: readonly URL[]): void {
  for (const url of urls.filter(isSecure)) {
    const address = addressOf(url);
    const hasFreeConnection = Object.entries(agentFor(url.protocol).freeSockets).some(
      ([poolName, sockets]) => poolName.startsWith(`${address}:`) && sockets?.some(({ writable }) => writable),
    );
    if (!hasFreeConnection && !findPrewarmed(address)) prewarm(url, Date.now() + HANDSHAKE_MS);
  }
}

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
const isSecure = ({ protocol }: URL): boolean => protocol === 'https:';
const addressOf = ({ hostname, port }: URL): string => `${hostname}:${port || 443}`;

function findPrewarmed(wantedAddress: string): TLSSocket | undefined {
  for (const [socket, { address, readyBy }] of prewarmed) {
    if (address !== wantedAddress || !socket.writable) continue;
    const isHandshakeDone = socket.authorized;
    if (isHandshakeDone || Date.now() < readyBy) return socket;
  }
  return undefined;
}

function prewarm(url: URL, readyBy: number): TLSSocket {
  const host = url.hostname;
  const port = Number(url.port || 443);
  const socket = connect({ host, port, servername: isIP(host) ? undefined : host, secureContext: secureContext() });
  markUsed(socket);
  prewarmed.set(socket, { address: addressOf(url), readyBy });
  return socket
    .setNoDelay()
    .on('error', () => {})
    .on('close', () => prewarmed.delete(socket));
}
