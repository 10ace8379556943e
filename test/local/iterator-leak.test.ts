import { built, eventually, native } from '../support/built';
import { useStack } from '../support/test-stack';

const { take } = built('lambda/aws/client/index-reads');
const { listEvents } = built('lib/operator/events/events');

const stack = useStack({ shards: 1 });

beforeAll(() => Promise.all([1, 2, 3].map((n) => stack.deliver('ebp', { eventType: 'UNKNOWN', n }))));
afterEach(() => jest.restoreAllMocks());

test.each([
  ['reads to the end', 100, 3],
  ['stops at its limit', 1, 1],
])('a query that %s leaves no LevelDB iterator open', async (_name, limit, found) => {
  // An iterator attaches itself to its database when it opens, and detaches itself when it closes.
  const [opened, closed] = ['attachResource', 'detachResource'].map(
    (method) => jest.spyOn(native('level').Level.prototype, method).mock.calls,
  );

  expect(await take(listEvents(stack.deployment, {}, limit), limit)).toHaveLength(found);

  expect(opened.length).toBeGreaterThan(0);
  await eventually(() => opened.every(([iterator]) => closed.some(([other]) => other === iterator)), 10);
});
