import { awsError } from '../../support/answers';
import { built, eventually, times } from '../../support/built';
import { ebp } from '../../support/payloads';
import { on, useStack } from '../../support/test-stack';

const stack = useStack();

async function trouble() {
  const run = await stack.cli(['doctor', '--json']);
  const findings = run.json().filter(({ result, check }) => result !== 'ok' && check !== 'deliveries');
  for (const { fix } of findings) expect(fix).toMatch(/\w/);
  return [run.code, ...findings.map(({ result, source, check }) => [result, source, check].filter(Boolean).join(' '))];
}

test('doctor passes a healthy stack, and its probes touch no order', async () => {
  const run = await stack.cli(['doctor']);
  expect(run).toMatchObject({ code: 0, stderr: 'Found no problem, but 3 warnings.\n' });
  expect(run.stdout.match(/^warning +\w+ deliveries .*unproven/gm)).toHaveLength(3);
  expect(run.stdout.match(/^ok +\w+ (key|forgery|probe) /gm)).toHaveLength(9);
  expect(await stack.events()).toMatchObject(Array(3).fill({ type: 'PAYHOOK_PROBE', status: 'logged', orderIds: [] }));
  expect(await stack.orders()).toEqual([]);
});

test('doctor shows a broken consumer in the probes, the failed events and the dead letters', async () => {
  stack.intercept = on('consume', 'UpdateItem', ({ input }) =>
    JSON.stringify(input).includes('"logged"') ? awsError(400, 'AccessDeniedException') : undefined,
  );
  expect(await trouble()).toEqual(expect.arrayContaining([1, 'problem ebp probe', 'problem failed events']));
  stack.intercept = () => undefined;
  await eventually(async () => (await stack.depth(stack.deployment.deadLetters)) === 3);
  expect(await trouble()).toEqual([1, 'problem failed events', 'problem dead letters']);
  await stack.cli(['replay', '--status', 'failed']);
  expect(await trouble()).toEqual([0]);
});

test('doctor finds a missing key, an allowedIps that blocks its probes, a stuck event and a lowered shard count', async () => {
  await times(20, (n) => stack.deliver('ebp', ebp.captured(`spread ${n}`, '1')));
  await stack.restart({
    shards: 1,
    sources: { ebp: { provider: 'ebp', allowedIps: ['192.0.2.1'] }, fresh: { provider: 'ebp' } },
  });
  const old = {
    body: { bytes: Buffer.from('{}'), charset: null },
    receivedAt: '2026-01-01T00:00:00.000Z',
    requestId: 'r',
  };
  for (const [id, outcome] of [
    ['a', 'logged'],
    ['b', 'quarantined'],
  ]) {
    await built('lambda/aws/log/event-log').addOnce(
      stack.deployment.log,
      { id: id.repeat(32), source: 'ebp', outcome, orders: [] },
      { ...old, origin: 'webhook' },
    );
  }
  expect(await trouble()).toEqual([
    1,
    'warning ebp forgery',
    'warning ebp probe',
    'problem fresh key',
    'problem stuck events',
    'warning quarantined events',
    'problem shards',
  ]);
});

test('a suggested command addresses the same local stack', async () => {
  await stack.restart({ sources: { abroad: { provider: 'eximbay' } } });
  const flags = `--local --data ${stack.data}\``;
  expect((await stack.cli(['doctor'])).stdout).toContain(`\`payhook secret set abroad ${flags}`);
  expect((await stack.cli(['send', 'abroad'])).stderr).toContain(`\`payhook secret set abroad ${flags}`);
  expect((await stack.cli(['urls'])).stdout).toContain(`\`payhook register abroad ${flags}`);
});
