import { join } from 'node:path';
import { inFreshProcess } from '../../bench/fresh-process';
import { startNetwork } from '../../bench/network';
import { built, native, ROOT, scratch } from './built';
import { signatureHeaders } from './payloads';

export const LONGER_WAITS = { NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'longer-waits.js'))}` };

/** Returns a delivery as the HTTP API passes it to `verify`. Its signature is dated `inSeconds` from now. */
export function requestOf(source, content, { key, inSeconds = 0 } = {}) {
  const body = JSON.stringify(content);
  const requestContext = { requestId: `r${Math.random()}`, http: { sourceIp: '127.0.0.1' } };
  return { body, headers: signatureHeaders(source, body, key, -inSeconds), pathParameters: { source }, requestContext };
}

/**
 * Runs a deployed bundle in a process of its own. At each `{ idleSeconds }` among the events, the process is frozen and
 * all its connections die. Returns the bundle's answers, its log lines and the number of dead connections that it wrote
 * to.
 */
export async function acrossIdle(stack, name, death, events, { certificate, node = process.execPath, env } = {}) {
  const probe = join(scratch(), 'probe.js');
  native('esbuild').buildSync({ entryPoints: [join(ROOT, 'bench/probe.ts')], outfile: probe, format: 'cjs' });
  const network = await startNetwork(stack.local.endpoints, certificate);
  const { file, environment: own } = stack.fn(name).definition;
  const environment = {
    ...own,
    ...built('lib/local/client-config').lambdaEnvironment(network.endpoints),
    ...(own.NOTIFY_URL && { NOTIFY_URL: await network.front(own.NOTIFY_URL) }),
    ...(certificate && { NODE_EXTRA_CA_CERTS: certificate.certFile }),
    ...LONGER_WAITS,
    ...env,
  };
  const options = { node, probe, whileIdle: () => network.kill(death), check() {} };
  const { answers, log } = await inFreshProcess({ file, environment }, events, options).finally(network.close);
  return { answers, lines: log.trim().split('\n').map(JSON.parse), deadConnectionsUsed: network.deadConnectionsUsed() };
}
