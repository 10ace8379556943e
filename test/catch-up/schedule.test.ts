import { BROKEN } from '../support/answers';
import { built, eventually } from '../support/built';
import { API_KEY, listOf, minutesAgo } from '../support/event-lists';
import { useMockServer } from '../support/mock-server';
import { stripe } from '../support/more-payloads';
import { ALL_KEYS } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

// Each test continues from the one before, at a later time on the schedule's clock. Minute 0 is the deployment.

const events = [];
const api = useMockServer((request) => listOf(events, request));
const stack = useStack(() => ({ sources: { stripe: { provider: 'stripe', catchUpEvery: '1h', apiUrl: api.url } } }));

const state = () => built('lambda/aws/log/catch-up-state').getCatchUpState(stack.deployment.log, 'stripe');
const finding = async () => (await stack.examine()).find(({ check }) => check === 'catch-up');
const providerListsAt = (minute, event) => {
  events.unshift(minutesAgo(-minute, event));
  events.sort((a, b) => b.created - a.created);
  return events.find(({ id }) => id === event.id);
};

/**
 * Invokes the function at `minute`, and returns the outcome and the metrics of each line that it logs. `last` is the
 * outcome to wait for.
 */
async function tick(minute, last) {
  const from = stack.lines.length;
  await stack.fn('catchup').invoke({ time: new Date(Date.now() + minute * 60_000).toISOString() });
  if (last) await stack.logged({ step: 'catch-up', outcome: last }, from);
  const lines = stack.lines.slice(from).filter(({ step }) => step === 'catch-up');
  return lines.map(({ outcome, _aws }) =>
    [outcome, ...(_aws?.CloudWatchMetrics[0].Metrics.map(({ Name }) => Name) ?? [])].join(' '),
  );
}

test('without an API key, the third failed run in a row counts towards the alarm', async () => {
  await eventually(async () => (await state()).from);
  const lines = [await tick(15, 'failed'), await tick(20, 'failed'), await tick(25, 'failed')];
  expect(lines).toEqual([['failed'], ['failed'], ['failed CatchUpFailing']]);
  expect(await finding()).toMatchObject({ result: 'problem', fix: expect.stringContaining('--api-key') });
});

test('the first run begins at the deployment, and leaves the newest ten minutes to the webhooks', async () => {
  await stack.putSecret('stripe', JSON.stringify({ key: ALL_KEYS.stripe, apiKey: API_KEY }));
  for (const [minute, order] of [
    [-7, 'before'],
    [1, 'missed'],
    [21, 'newest'],
  ])
    providerListsAt(minute, stripe(order).paid(0));
  expect(await tick(30, 'caught_up')).toEqual(['missed MissedEvents', 'caught_up']);
  await stack.drained();
  expect(await stack.orders()).toMatchObject([{ orderId: 'missed', status: 'paid' }]);
  expect(await finding()).toMatchObject({ result: 'ok', detail: expect.stringContaining('caught up to 20') });
  expect([await tick(85), api.requests.length]).toEqual([[], 1]);
});

test('runs overlap in time, an event that changes no order raises no alarm, and a known event costs no write', async () => {
  await stack.deliver('stripe', events[0]);
  providerListsAt(2, stripe('missed').succeeded(0, 10_000));
  const from = stack.calls.length;
  expect(await tick(90, 'caught_up')).toEqual(['caught_up']);
  expect(
    stack.calls.slice(from).filter(({ fn, operation }) => fn === 'catchup' && operation === 'PutItem'),
  ).toHaveLength(1);
});

test('a run saves its position only after its events are stored', async () => {
  providerListsAt(100, stripe('unstored').paid(0));
  const { upTo } = await state();
  stack.intercept = on('catchup', 'PutItem', BROKEN);
  await tick(150, 'failed');
  expect(await state()).toMatchObject({ upTo, failures: 1 });
  stack.intercept = () => undefined;
  await tick(155, 'caught_up');
  await eventually(() => stack.order('stripe', 'unstored'));
});

test('a run that is too long for one invocation continues in the next', async () => {
  providerListsAt(160, stripe('oldest').paid(0));
  for (let n = 0; n < 100; n++) providerListsAt(170, { ...stripe('o').paid(0), type: 'customer.created' });
  const { definition } = stack.fn('catchup');
  const { timeoutSeconds } = definition;
  // The function keeps its last 60 s for winding up, so this timeout leaves no time for a second page.
  definition.timeoutSeconds = 59;
  expect(await tick(215, 'unfinished')).toEqual(['unfinished']);
  definition.timeoutSeconds = timeoutSeconds;
  await tick(220, 'caught_up');
  expect(api.requests.map(({ path }) => path.includes('starting_after'))).toEqual([false, true]);
  await eventually(() => stack.order('stripe', 'oldest'));
});

test.each([
  ['an empty page that promises more', [200, { data: [], has_more: true }], 280],
  ['a page that is refused each time', [400], 360],
])('%s counts as a failure, even in a run that continues over several invocations', async (_, answer, minute) => {
  for (let n = 0; n < 101; n++) providerListsAt(minute - 30, { ...stripe('o').paid(0), type: 'customer.created' });
  const { upTo } = await state();
  api.answer = (request) => (request.path.includes('starting_after') ? answer : listOf(events, request));
  const lines = [];
  for (const later of [0, 5, 10]) lines.push(...(await tick(minute + later, 'failed')));
  expect([lines.at(-1), (await state()).upTo]).toEqual(['failed CatchUpFailing', upTo]);
  api.answer = (request) => listOf(events, request);
  await tick(minute + 15, 'caught_up');
});

test('a gap that goes back further than the provider keeps its events raises an alarm', async () => {
  expect(await tick(31 * 1440, 'caught_up')).toEqual(['lost CatchUpGap', 'caught_up']);
  expect(await finding()).toMatchObject({ result: 'warning', detail: expect.stringContaining('Stripe no longer has') });
});

test('the catch-up function uses all its grants, its API key is never logged, and verify has none of its settings', () => {
  expect(stack.permissions.unused().filter((grant) => grant.includes('CatchUp'))).toEqual([]);
  expect(JSON.stringify(stack.lines)).not.toContain(API_KEY);
  const { file, environment } = stack.fn('verify').definition;
  expect(require('node:fs').readFileSync(file, 'utf8') + environment.SOURCES).not.toMatch(/apiUrl|catchUp|v1\/events/);
});
