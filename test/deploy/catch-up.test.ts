import { eventually, native } from '../support/built';
import { API_KEY, listOf, minutesAgo } from '../support/event-lists';
import { stripe } from '../support/more-payloads';
import { useRehearsal } from './support/rehearsal';

const { InvokeCommand, LambdaClient } = native('@aws-sdk/client-lambda');

const rehearsal = useRehearsal();
const events = [];

/** Invokes the catch-up function as the schedule would, `minutes` from now. */
async function tick(minutes) {
  const { physicalId: FunctionName } = (await rehearsal.resources()).find(
    ({ type, logicalId }) => type === 'AWS::Lambda::Function' && logicalId.includes('CatchUp'),
  );
  const Payload = JSON.stringify({ time: new Date(Date.now() + minutes * 60_000).toISOString() });
  const reply = await new LambdaClient(rehearsal.aws.clientConfig).send(new InvokeCommand({ FunctionName, Payload }));
  expect(reply.FunctionError).toBeUndefined();
}

beforeAll(async () => {
  rehearsal.store.answer = (request) => listOf(events, request);
  const apiUrl = new URL(rehearsal.store.url).origin;
  await rehearsal.deploy({ sources: { stripe: { provider: 'stripe', catchUpEvery: '15m', apiUrl } } });
  await rehearsal.setKey('stripe');
  await rehearsal.checkout.payhook(['secret', 'set', 'stripe', '--api-key'], { input: API_KEY });
});

test("the scheduled function fetches an event that never came, with only its role's permissions", async () => {
  events.push(minutesAgo(0, stripe('MISSED-1').paid(0)), minutesAgo(600, stripe('OLD-1').paid(0)));
  for (const minutes of [0, 15]) await tick(minutes);
  expect(await rehearsal.order('stripe', 'MISSED-1', 'paid')).toMatchObject({ timeline: [{ origin: 'fetched' }] });
  expect((await rehearsal.resources()).map(({ logicalId }) => logicalId)).toContainEqual(
    expect.stringContaining('CatchUpSchedule'),
  );
});

test('payhook catch-up fetches an event that is older than the deployment', async () => {
  await eventually(() => rehearsal.functionsStarted().some(({ name }) => name === 'sweep'), 90);
  expect(await rehearsal.json('catch-up', 'stripe')).toMatchObject([{ orderIds: ['OLD-1'], status: 'applied' }]);
  expect(await rehearsal.json('doctor')).toContainEqual(expect.objectContaining({ check: 'catch-up', result: 'ok' }));
});
