import { newCertificate } from '../../bench/certificate';
import { node24 } from '../../bench/node-24';
import { scratch } from '../support/built';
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

test('a server whose certificate is not trusted is told nothing', async () => {
  const env = { NODE_EXTRA_CA_CERTS: '' };
  const { answers } = await acrossIdle(stack, 'verify', 'closed', [paid('untrusted')], { ...overTls, env });
  expect(answers).toMatchObject([{ statusCode: 503 }]);
  expect(await stack.events({ order: 'untrusted' })).toEqual([]);
});
