import { acme, acmeDescription } from '../support/acme';
import { BROKEN } from '../support/answers';
import { timeAt } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

// The description wrongly uses the order's id as the event's id, so different events share an id.

function configWith({ id = 'data.order', ...paths } = {}) {
  const { rules, ...rest } = acmeDescription('acme', { id });
  const description = { ...rest, rules: rules.map((rule) => ({ ...rule, ...paths.rule })) };
  return { providers: { acme: description }, sources: { acme: { provider: 'acme' } } };
}
const stack = useStack(configWith());

const refund = (order, id, sum, second = 1) => acme('refund', order, sum, second, { id, other: `other ${id}` });
const refunded = async (order) => (await stack.order('acme', order)).totals.USD.refunded;
const finding = async () => (await stack.examine()).find(({ check }) => check === 'event ids');
const erase = async (...args) => expect(await stack.cli(['erase', ...args, '--yes'])).toMatchObject({ code: 0 });

async function results(...bodies) {
  const replies = [];
  for (const body of bodies) replies.push(await stack.post('acme', body));
  for (const { id } of replies) await stack.processed(id);
  // Each event is named by a letter, in the order of its first reply.
  const ids = [...new Set(replies.map(({ id }) => id))];
  return replies.map(({ result, id }) => `${result} ${'ABCD'[ids.indexOf(id)]}`);
}

test('a new event costs two AWS calls, and its retry with a later timestamp is a duplicate', async () => {
  await results(refund('warm', 'r1', 3));
  const from = stack.calls.length;
  await stack.post('acme', refund('plain', 'r1', 3));
  const calls = stack.calls.slice(from).filter(({ fn }) => fn === 'verify');
  expect(calls.map(({ operation }) => operation)).toEqual(['PutItem', 'SendMessage']);
  expect(await results(refund('plain', 'r1', 3, 9))).toEqual(['duplicate A']);
});

test('under a known id, an unreadable delivery is compared by its body, a logged one is a duplicate, and doctor warns of neither', async () => {
  const [bad, worse] = [refund('odd', 'r2', 'x'), refund('odd', 'r2', 'y')];
  expect(await results(bad, worse, bad, worse, refund('odd', 'r2', 7))).toEqual([
    ...['quarantined A', 'quarantined B', 'duplicate A', 'duplicate B', 'accepted C'],
  ]);
  expect(await results(acme('note', 'odd', 1), acme('note', 'odd', 2))).toEqual(['accepted A', 'duplicate A']);
  expect(await finding()).toMatchObject({ result: 'ok' });
});

test('a different refund under a known id is a separate event, whose retries are duplicates', async () => {
  const [first, second] = [refund('two', 'r1', 3), refund('two', 'r2', 7)];
  const later = { ...second, sent: timeAt(50), attempt: 2 };
  expect(await results(first, second, second, later, first, refund('two', 'r3', 7))).toEqual([
    ...['accepted A', 'accepted B', 'duplicate B', 'duplicate B', 'duplicate A', 'accepted C'],
  ]);
  expect(await refunded('two')).toBe('17.00');
  expect(await finding()).toMatchObject({ result: 'warning', source: 'acme' });
});

test('concurrent events that share an id are each stored once', async () => {
  const bodies = [1, 2, 3, 4].flatMap((n) => [1, 2].map((second) => refund('race', `r${n}`, n, second)));
  const replies = await Promise.all(bodies.map((body) => stack.post('acme', body)));
  for (const { id } of replies) await stack.processed(id);
  expect([replies.filter(({ result }) => result === 'accepted').length, await refunded('race')]).toEqual([4, '10.00']);
});

test('the provider is asked to retry if the stored event with the same id cannot be read', async () => {
  await results(refund('outage', 'r1', 3));
  stack.intercept = on('verify', 'GetItem', BROKEN);
  expect((await stack.post('acme', refund('outage', 'r2', 7))).status).toBe(503);
});

test("a delivery is compared with an erased event by that event's stored facts", async () => {
  await results(refund('gone', 'r1', 3), refund('gone', 'r2', 7));
  await erase('--source', 'acme', '--order', 'gone');
  expect(await results(refund('gone', 'r1', 3, 8), refund('gone', 'r2', 7, 8), refund('gone', 'r3', 1))).toEqual([
    ...['duplicate A', 'duplicate B', 'accepted C'],
  ]);
});

test('if an event could not be stored, a retry with another body takes its place and the first body is a duplicate', async () => {
  await results(refund('overtaken', 'r1', 3));
  stack.intercept = on('verify', 'PutItem', ({ input }) => (input.Item.sharesIdWith ? BROKEN : undefined));
  expect((await stack.post('acme', refund('overtaken', 'r2', 7))).status).toBe(503);
  stack.intercept = () => undefined;
  expect(await results(refund('overtaken', 'r2', 7, 5), refund('overtaken', 'r2', 7))).toEqual([
    'accepted A',
    'duplicate A',
  ]);
});

test('erase removes the held copies of an event, but not a different refund with the same id', async () => {
  await results(refund('held', 'r1', 3));
  const { id } = await stack.deliver('acme', refund('held', 'r2', 7));
  for (const body of [refund('held', 'r2', 7, 5), refund('held', 'r3', 10)])
    await stack.post('acme', body, { age: 900 });
  await erase(id, (await stack.post('acme', refund('held', 'r1', 3))).id);
  expect(await stack.held()).toMatchObject([{ bytes: JSON.stringify(refund('held', 'r3', 10)).length }]);
});

test('after the rules change, a retry is still a duplicate, whether or not its event is erased', async () => {
  await stack.restart(configWith({ rule: { id: 'data.other' } }));
  const retries = [refund('two', 'r1', 3, 8), refund('two', 'r2', 7), refund('gone', 'r1', 3), refund('gone', 'r2', 7)];
  expect(await results(...retries)).toEqual(['duplicate A', 'duplicate B', 'duplicate C', 'duplicate D']);
});

test('after the rules change, a retry is still a duplicate if its event is stored under the id of another body', async () => {
  expect(await results(refund('overtaken', 'r2', 7, 5))).toEqual(['duplicate A']);
});

test('a retry with another body is still a duplicate if its event was replayed under new rules and then erased', async () => {
  expect(await stack.cli(['replay', '--order', 'two'])).toMatchObject({ code: 0 });
  await erase('--source', 'acme', '--order', 'two');
  // No retry of this event has come under the new rules, so only the replay can have recorded its facts for
  // deduplication.
  expect(await results(refund('two', 'r3', 7, 77))).toEqual(['duplicate A']);
});

test('adding an alias to a rule does not let a retry restore an erased event', async () => {
  await stack.restart(configWith({ rule: { alias: 'data.other' } }));
  expect(await results(refund('gone', 'r1', 3, 55))).toEqual(['duplicate A']);
});

test('doctor stops warning of shared ids once the description has another id path', async () => {
  await stack.restart(configWith({ id: 'event' }));
  expect(await finding()).toMatchObject({ result: 'ok' });
});
