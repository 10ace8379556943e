import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { newCertificate } from '../../bench/certificate';
import { startNetwork } from '../../bench/network';
import { node24 } from '../../bench/node-24';
import { built, scratch } from '../support/built';
import { acrossIdle, LONGER_WAITS, requestOf } from '../support/idle';
import { ebp } from '../support/payloads';
import { useStack } from '../support/test-stack';

// These tests are not part of `npm test`, because they need openssl and Node 24.
const stack = useStack();
const overTls = { certificate: newCertificate(scratch()), node: node24() };
const paid = (order, inSeconds) => requestOf('ebp', ebp.captured(order, 1), { inSeconds });

test.each(['reset', 'silent'])('after an idle period verify uses no connection that has died (%s)', async (death) => {
  const events = [paid(`${death} 1`), { idleSeconds: 360 }, paid(`${death} 2`, 360)];
  expect(await acrossIdle(stack, 'verify', death, events, overTls)).toMatchObject({
    answers: [{ statusCode: 200 }, { statusCode: 200 }],
    deadConnectionsUsed: 0,
  });
});

test('verify uses no pre-warmed connection that has died in an idle period before the first request', async () => {
  const events = [{ idleSeconds: 360 }, paid('never used', 360)];
  expect(await acrossIdle(stack, 'verify', 'silent', events, overTls)).toMatchObject({
    answers: [{ statusCode: 200 }],
    deadConnectionsUsed: 0,
  });
});

/**
 * Counts the connections that `verify` opens. The first count is for its initialization. For each request there follow
 * `atOnce`, the count when the handler has just been called, and `opened`, the count when it has replied.
 */
async function connectionsFor(...events) {
  const network = await startNetwork(stack.local.endpoints, overTls.certificate);
  const { file, environment } = stack.fn('verify').definition;
  const script = `
    const tls = process.getBuiltinModule('node:tls'), { connect } = tls, start = Date.now();
    let opened = 0;
    Date.now = () => start;
    tls.connect = (...all) => (opened++, connect(...all));
    const { handler } = await import(${JSON.stringify(file)}), counts = [opened];
    for (const event of ${JSON.stringify(events)}) {
      if (event.idleSeconds) { Date.now = () => start + event.idleSeconds * 1000; continue; }
      opened = 0;
      const reply = handler(event), atOnce = opened;
      counts.push({ status: (await reply).statusCode, atOnce, opened });
    }
    process.stderr.write(JSON.stringify(counts), () => process.exit());`;
  const env = {
    ...environment,
    ...built('lib/local/client-config').lambdaEnvironment(network.endpoints),
    ...LONGER_WAITS,
    NODE_EXTRA_CA_CERTS: overTls.certificate.certFile,
  };
  const running = promisify(execFile)(overTls.node, ['--input-type=module', '-e', script], { env });
  return JSON.parse((await running.finally(network.close)).stderr);
}

const NONE = { status: 200, atOnce: 0, opened: 0 };

test('the first requests use the pre-warmed connections', async () => {
  expect(await connectionsFor(paid('ahead 1'), paid('ahead 2'))).toEqual([5, NONE, NONE]);
});

test('after an idle period verify connects to the log and the queue while it reads the key', async () => {
  const counts = await connectionsFor(
    paid('woken 1'),
    { idleSeconds: 360 },
    paid('woken 2', 360),
    paid('woken 3', 360),
  );
  expect(counts).toEqual([5, NONE, { status: 200, atOnce: 2, opened: 3 }, NONE]);
});

test('of several unsigned requests only the first opens connections', async () => {
  const unsigned = { ...paid('unsigned'), headers: {}, body: '' };
  const counts = await connectionsFor({ idleSeconds: 20 }, unsigned, unsigned, unsigned);
  expect(counts.slice(1).map(({ opened }) => opened)).toEqual([2, 0, 0]);
});

test('verify sends nothing to a server whose certificate is not trusted', async () => {
  const env = { NODE_EXTRA_CA_CERTS: '' };
  const { answers } = await acrossIdle(stack, 'verify', 'closed', [paid('untrusted')], { ...overTls, env });
  expect(answers).toMatchObject([{ statusCode: 503 }]);
  expect(await stack.events({ order: 'untrusted' })).toEqual([]);
});
