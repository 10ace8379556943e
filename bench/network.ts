import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import type { Endpoints } from '../lib/local/client-config';
import { LOOPBACK } from '../lib/loopback';
import type { Certificate } from './certificate';

/** Each way. */
const DELAY_MS = 1;

/** How connections end while an instance is frozen. Only `closed` tells it before it writes to one. */
export type Death = 'closed' | 'reset' | 'silent';

export interface Network {
  readonly endpoints: Endpoints;
  /** How many of the connections that have died were written to afterwards. */
  readonly usedDead: () => number;
  /** One more server behind it. */
  front(url: string): Promise<string>;
  /** Every connection that is open now. New ones work. */
  kill(death: Death): void;
  close(): void;
}

/** Puts a round trip of 2 ms and, given a certificate, TLS before each server, as a function has them before AWS. */
export async function startNetwork(plain: Endpoints, certificate?: Certificate): Promise<Network> {
  const servers: Server[] = [];
  const open = new Set<Socket>();
  let usedDead = 0;
  async function portOf(server: Server): Promise<number> {
    servers.push(server);
    await once(server.listen(0, LOOPBACK), 'listening');
    return (server.address() as AddressInfo).port;
  }

  async function front(url: string): Promise<string> {
    const { host, port } = new URL(url);
    // The servers answer only under their own address.
    const readdress = (chunk: Buffer): Buffer =>
      Buffer.from(chunk.toString('latin1').replace(/\r\nhost: [^\r]+/i, `\r\nhost: ${host}`), 'latin1');
    const pass = (socket: Socket): void => join(socket, Number(port), (step) => step(), readdress);
    const near = await portOf(
      certificate ? createTlsServer({ ...certificate, noDelay: true }, pass) : createServer({ noDelay: true }, pass),
    );
    const far = createServer({ noDelay: true, pauseOnConnect: true }, (socket) => {
      open.add(socket.on('close', () => open.delete(socket)));
      // TCP's own handshake takes a round trip, which loopback has already made.
      setTimeout(() => join(socket, near, (step) => setTimeout(step, DELAY_MS)), 2 * DELAY_MS);
    });
    return `${certificate ? 'https' : 'http'}://${LOOPBACK}:${await portOf(far)}`;
  }

  function kill(death: Death): void {
    for (const socket of open) {
      if (death === 'closed') socket.destroy();
      socket.removeAllListeners('data').once('data', () => {
        usedDead++;
        if (death === 'reset') socket.resetAndDestroy();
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
    usedDead: () => usedDead,
    front,
    kill,
    close() {
      kill('closed');
      for (const server of servers) server.close();
    },
  };
}

function join(
  socket: Socket,
  port: number,
  later: (step: () => void) => void,
  change = (chunk: Buffer): Buffer => chunk,
): void {
  const other = connect({ port, host: LOOPBACK, noDelay: true });
  for (const [from, to] of [
    [socket, other],
    [other, socket],
  ] as const) {
    from.on('data', (chunk: Buffer) => later(() => to.write(from === socket ? change(chunk) : chunk)));
    from.on('close', () => later(() => to.destroy())).on('error', () => {});
    from.resume();
  }
}
