import { awsError } from '../support/answers';
import { useMockServer } from '../support/mock-server';
import { ebp, eximbay, eximpe, signatureHeaders, withBytes } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

// Every end-to-end test fails on a call that is not granted. This one also fails on a grant that is not used.
const store = useMockServer(({ body }) => [body.includes('event.logged') ? 410 : 200]);
const REFUSED = awsError(400, 'KmsDisabled');

describe.each([
  ['no notifications', () => ({})],
  ['expiry', () => ({ bodyRetentionDays: 1 })],
  ['notifications by queue', () => ({ notify: {} })],
  ['notifications by post', () => ({ notify: { url: store.url } })],
])('with %s,', (_, config) => {
  const stack = useStack(config);

  test('the functions use every grant they have', async () => {
    expect(stack.permissions.unused().length).toBeGreaterThan(5);
    await stack.deliver(
      'eximpe',
      eximpe.refunded(Array.from({ length: 10 }, (_, n) => eximpe.entry(`${n}`.repeat(300), 'R', 1))),
    );
    const legacy = withBytes({ type: '§' }, 'e9');
    await stack.post('eximbay', legacy, { headers: signatureHeaders('eximbay', legacy) });
    stack.intercept = on('consume', 'SendMessage', REFUSED);
    await stack.deliver('eximbay', eximbay.chargeback('granted'));
    await stack.deliver('eximbay', { type: 'payout' });
    await stack.deliver('eximpe', eximpe.dispute('granted', 'NEW'));
    await stack.drained();
    stack.intercept = on('verify', 'SendMessage', REFUSED);
    const { id } = await stack.post('ebp', ebp.captured('granted', '1'));
    await stack.post('ebp', '{}', { key: 'next' });
    await stack.putSecret('ebp', 'next');
    await stack.readmit();
    await stack.sweep(11);
    await stack.processed(id);
    if (stack.config.bodyRetentionDays) await stack.sweep(1500);
    if (stack.deployment.outbox?.posted) await stack.drained(stack.deployment.outbox.queue);
    expect(stack.permissions.unused()).toEqual([]);
  });

  test('the permission check distinguishes an index from its table, and one function from another', () => {
    const query = stack.calls.find(({ input }) => input.IndexName === 'byStatus');
    const verify = stack.calls.find(({ fn }) => fn === 'verify').functionId;
    expect(stack.permissions.lacks(query)).toBeUndefined();
    expect(stack.permissions.lacks({ ...query, input: { ...query.input, IndexName: 'toReview' } })).toMatch(
      /index\/toReview/,
    );
    expect(stack.permissions.lacks({ ...query, input: { ...query.input, IndexName: undefined } })).toMatch(
      /dynamodb:Query/,
    );
    expect(stack.permissions.lacks({ ...query, functionId: verify })).toMatch(/Verify/);
  });
});
