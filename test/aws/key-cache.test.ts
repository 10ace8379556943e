import { KeyCache } from '../../lambda/aws/keys/key-cache';

function cacheOver(key) {
  const world = { key, now: 0, reads: [], down: false };
  world.cache = new KeyCache(
    async () => {
      world.reads.push(world.now);
      if (world.down) throw new Error('outage');
      return world.key && { key: world.key, previous: [] };
    },
    () => world.now,
  );
  return world;
}

test.each([
  ['set', { key: 'k' }],
  ['not set', { key: null }],
  ['unreadable', { down: true }],
])('a flood of requests reads a secret that is %s only once in 5 s', async (_, state) => {
  const world = Object.assign(cacheOver(), state);
  for (; world.now < 16_000; world.now += 100)
    await Promise.allSettled([world.cache.keys(), world.cache.latestKeys(), world.cache.latestKeys()]);
  expect(world.reads).toEqual([0, 5000, 10_000, 15_000]);
});

test('a key that was read ahead serves the first request without another read', async () => {
  const world = cacheOver('k');
  await world.cache.readAhead();
  world.now = 10_000;
  expect([await world.cache.keys(), world.reads]).toEqual([['k'], [0]]);
});

test('a removed key stops working within 60 s, even if no signature ever fails', async () => {
  const world = cacheOver('old');
  await world.cache.keys();
  Object.assign(world, { key: null, now: 30_000 });
  expect(await world.cache.keys()).toEqual(['old']);
  world.now = 59_000;
  expect(await world.cache.keys()).toEqual([]);
});

test('cached keys stay in use for the first five minutes of an outage, and no longer', async () => {
  const world = cacheOver('k');
  await world.cache.keys();
  Object.assign(world, { down: true, now: 299_000 });
  expect(await world.cache.keys()).toEqual(['k']);
  world.now = 301_000;
  await expect(world.cache.keys()).rejects.toThrow('outage');
  Object.assign(world, { down: false, now: 305_000 });
  expect(await world.cache.keys()).toEqual(['k']);
});
