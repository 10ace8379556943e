import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { newCertificate } from '../../bench/certificate';
import { startNetwork } from '../../bench/network';
import { node24 } from '../../bench/node-24';
import { built, scratch } from '../support/built';
import { acrossIdle, requestOf } from '../support/idle';
import { ebp } from '../support/payloads';
import { useStack } from '../support/test-stack';

// Here rather than in `npm test`, because it needs openssl and Node 24.
const stack = useStack();
const overTls = { certificate: newCertificate(scratch()), node: node24() };
const paid = (order, inSeconds) => requestOf('ebp', ebp.captured(order, 1), { inSeconds });

test.each(['reset', 'silent'])('after an idle spell no dead connection is used (%s)', async (death) => {
  const events = [paid(`${death} 1`), { idleSeconds: 360 }, paid(`${death} 2`, 360)];
  expect(await acrossIdle(stack, 'verify', death, events, overTls)).toMatchObject({
    answers: [{ statusCode: 200 }, { statusCode: 200 }],
    usedDead: 0,
  });
});

test('nor is one that was opened ahead, where the spell comes before the first request', async () => {
  const events = [{ idleSeconds: 360 }, paid('never used', 360)];
  expect(await acrossIdle(stack, 'verify', 'silent', events, overTls)).toMatchObject({
    answers: [{ statusCode: 200 }],
    usedDead: 0,
  });
});

test('the first request uses the connections that were opened ahead', async () => {
  const network = await startNetwork(stack.local.endpoints, overTls.certificate);
  const { file, environment } = stack.fn('verify').definition;
  const script = `
    const tls = process.getBuiltinModule('node:tls'), { connect } = tls;
    let opened = 0;
    tls.connect = (...all) => (opened++, connect(...all));
    const { handler } = await import(${JSON.stringify(file)}), ahead = opened;
    const { statusCode } = await handler(${JSON.stringify(paid('ahead'))});
    process.stderr.write(JSON.stringify([statusCode, ahead, opened - ahead]), () => process.exit());`;
  const env = {
    ...environment,
    ...built('lib/local/client-config').lambdaEnvironment(network.endpoints),
    NODE_EXTRA_CA_CERTS: overTls.certificate.certFile,
  };
  const running = promisify(execFile)(overTls.node, ['--input-type=module', '-e', script], { env });
  expect(JSON.parse((await running.finally(network.close)).stderr)).toEqual([200, 5, 0]);
});

test('a server whose certificate is not trusted is told nothing', async () => {
  const env = { NODE_EXTRA_CA_CERTS: '' };
  const { answers } = await acrossIdle(stack, 'verify', 'closed', [paid('untrusted')], { ...overTls, env });
  expect(answers).toMatchObject([{ statusCode: 503 }]);
  expect(await stack.events({ order: 'untrusted' })).toEqual([]);
});
