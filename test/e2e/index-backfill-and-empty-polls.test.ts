import { startProxy } from '../../bench/proxy';
import { built } from '../support/built';
import { on, useStack } from '../support/test-stack';

// These tests cover what AWS may do and the embedded servers never do.
const stack = useStack({ notify: {} });

/** Runs `work` on the operator's view of the stack, with `answer` in front of the servers. */
async function through(answer, work) {
  const proxy = await startProxy(stack.local.endpoints, async (call) => (await answer(call)) ?? call.forward());
  const deployment = built('lib/operator/stack/deployment').localDeployment({
    ...stack.local,
    endpoints: proxy.endpoints,
  });
  return work(deployment).finally(() => proxy.close());
}

describe.each([
  'Cannot read from backfilling global secondary index: outbox',
  'The table does not have the specified index: outbox',
])('while DynamoDB says "%s",', (message) => {
  const building = ({ input }) =>
    input.IndexName === 'outbox' ? { status: 400, body: { __type: 'ValidationException', message } } : undefined;

  test('a sweep continues without an error', async () => {
    const from = stack.lines.length;
    stack.intercept = on('sweep', 'Query', building);
    expect(await stack.sweep(3)).toEqual({ queued: 0 });
    expect((await stack.logged({ outcome: 'swept' }, from)).reason).toMatch(/still building the index outbox/);
  });

  test('doctor warns, and the console still shows everything else', () =>
    through(building, async (deployment) => {
      const findings = await built('lib/operator/doctor/doctor').examine(deployment);
      expect(findings.find(({ check }) => check === 'notifications')).toMatchObject({
        result: 'warning',
        detail: expect.stringMatching(/^cannot be checked yet: DynamoDB is still building/),
      });
      expect((await built('lib/console/api').API.attention(deployment)).undelivered).toEqual({ rows: [], more: true });
    }));
});

test('all dead letters are found even if some polls come back empty', async () => {
  for (let n = 0; n < 12; n++)
    await built('lambda/aws/client/queue').send(stack.deployment.deadLetters, { body: `${n}` });
  let polls = 0;
  const twoInThreeEmpty = ({ operation }) =>
    operation === 'ReceiveMessage' && ++polls % 3 !== 0 ? { status: 200, body: {} } : undefined;
  const { deleteHandledMessages } = built('lib/operator/stack/dead-letters');
  expect(
    await through(twoInThreeEmpty, ({ deadLetters }) => deleteHandledMessages(deadLetters, async () => true)),
  ).toBe(12);
});
