import { Agent as PlainAgent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import type { Socket } from 'node:net';
import { createSecureContext } from 'node:tls';
import { once } from '../../runtime/once';

/** To one service. A consumer can have 160 calls under way, and a handshake for each would cost more than the wait. */
const MAX_SOCKETS = 32;
/** As long as Node's own agent keeps one. That agent goes by a timer, which stands still in a frozen instance. */
const IDLE_MS = 5000;

const options = { keepAlive: true, maxSockets: MAX_SOCKETS };
const plainAgent = once(() => new PlainAgent(options));
// Left alone, Node makes a TLS context for each connection.
const secureAgent = once(() => new SecureAgent({ ...options, secureContext: createSecureContext() }));

/** When each one's last request began. Its end may be seen only after a freeze. */
const usedAt = new WeakMap<Socket, number>();

export function markUsed(socket: Socket): void {
  usedAt.set(socket, Date.now());
}

/** All clients of a function share it. Lambda purges an idle instance's connections, often with no word, so it has no old ones. */
export function agentFor(protocol: string): PlainAgent {
  const agent = protocol === 'https:' ? secureAgent() : plainAgent();
  closeIdle(agent, IDLE_MS);
  return agent;
}

export function closeIdle(agent: PlainAgent, forMs = Number.NEGATIVE_INFINITY): void {
  for (const socket of Object.values(agent.freeSockets).flat())
    if (socket && Date.now() - (usedAt.get(socket) ?? 0) > forMs) socket.destroy();
}
