import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { Endpoints } from '../lib/local/client-config';
import { LOOPBACK } from '../lib/loopback';
import type { Certificate } from './certificate';

/** The delay in each direction. */
const DELAY_MS = 1;

/** How connections end while an instance is frozen. Only with `closed` can the instance notice before it writes. */
export type Disconnection = 'closed' | 'reset' | 'silent';

export interface Network {
  readonly endpoints: Endpoints;
  /** How many of the connections that have died were written to afterwards. */
  readonly deadConnectionsUsed: () => number;
  /** Puts one more server behind the network, and returns the URL through which to reach it. */
  front(url: string): Promise<string>;
  /** Ends every connection that is open now. New connections still work. */
  kill(how: Disconnection): void;
  close(): void;
}

/** Imitates the network between a function and AWS. It adds a round trip of 2 ms, and TLS if a certificate is given. */
export async function startNetwork(plain: Endpoints, certificate?: Certificate): Promise<Network> {
  const servers: Server[] = [];
  const open = new Set<Socket>();
  let deadConnectionsUsed = 0;
  async function portOf(server: Server): Promise<number> {
    servers.push(server);
    await once(server.listen(0, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  }

  async function front(url: string): Promise<string> {
    const { host, port } = new URL(url);
    // The servers answer only under their own address.
    const rewriteHost = (chunk: Buffer): Buffer =>
      Buffer.from(chunk.toString('latin1').replace(/\r\nhost: [^\r]+/i, `\r\nhost: ${host}`), 'latin1');
    const pass = (socket: Socket): void => relay(socket, Number(port), (step) => step(), rewriteHost);
    const terminatorPort = await portOf(
      certificate ? createTlsServer({ ...certificate, noDelay: true }, pass) : createServer({ noDelay: true }, pass),
    );
    const delayer = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => {
      open.add(socket.on('close', () => open.delete(socket)));
      // TCP's own handshake takes a round trip. Loopback has already made it with no delay, so the delay comes here.
      setTimeout(() => relay(socket, terminatorPort, (step) => setTimeout(step, DELAY_MS)), 2 * DELAY_MS);
    });
    return `${certificate ? 'https' : 'http'}://${LOOPBACK}:${await portOf(delayer)}`;
  }

  function kill(how: Disconnection): void {
    for (const socket of open) {
      if (how === 'closed') socket.destroy();
      socket.removeAllListeners('data').once('data', () => {
        deadConnectionsUsed++;
        if (how === 'reset') socket.resetAndDestroy();
      });
    }
  }

  const endpoints = {
    dynamodb: await front(plain.dynamodb),
    sqs: await front(plain.sqs),
    secrets: await front(plain.secrets),
  };
  return {
    endpoints,
    deadConnectionsUsed: () => deadConnectionsUsed,
    front,
    kill,
    close() {
      kill('closed');
      for (const server of servers) server.close();
    },
  };
}

function relay(
  socket: Socket,
  port: number,
  schedule: (step: () => void) => void,
  change = (chunk: Buffer): Buffer => chunk,
): void {
  const other = connect({ port, host: LOOPBACK, noDelay: true });
  for (const [from, to] of [
    [socket, other],
    [other, socket],
  ] as const) {
    from.on('data', (chunk: Buffer) => schedule(() => to.write(from === socket ? change(chunk) : chunk)));
    from.on('close', () => schedule(() => to.destroy())).on('error', () => {});
    from.resume();
  }
}
