import { setTimeout as sleep } from 'node:timers/promises';
import { BROKEN, HANG } from '../support/answers';
import { eventually } from '../support/built';
import { ebp } from '../support/payloads';
import { useStack } from '../support/test-stack';

const names = ['first', 'changed', 'overlap', 'flooded', 'outage', 'cold', 'pasted'];
const stack = useStack({ sources: Object.fromEntries(names.map((name) => [name, { provider: 'ebp' }])) }, {});
const statusWith = async (source, key) => (await stack.post(source, ebp.captured('o', '1'), { key })).status;
const setKey = async (source, key, ...flags) =>
  expect((await stack.cli(['secret', 'set', source, ...flags], { input: `${key}\n` })).code).toBe(0);
const readsOf = (source) => (call) => call.input.SecretId === stack.deployment.sources.get(source).secretId;
/** Waits just longer than the shortest time between two reads of a secret. */
const nextRead = () => sleep(5100);

test('a warm function picks up new and rotated keys, limits its reads of the secret and survives an outage', async () => {
  const answers = new Map();
  stack.intercept = (call) => [...answers].find(([source]) => readsOf(source)(call))?.[1];

  // The cases run concurrently, because most of them have to wait.
  const cases = {
    async 'a first key works at once, even just after a refusal'() {
      expect(await statusWith('first', 'a')).toBe(503);
      await setKey('first', 'a');
      expect(await statusWith('first', 'a')).toBe(200);
    },
    async 'a changed key replaces the old one'() {
      await setKey('changed', 'a');
      await setKey('changed', 'b');
      await nextRead();
      expect([await statusWith('changed', 'b'), await statusWith('changed', 'a')]).toEqual([200, 401]);
    },
    async 'an old key expires when its overlap ends'() {
      await setKey('overlap', 'a');
      await setKey('overlap', 'b', '--keep-old', '12s');
      await nextRead();
      expect([await statusWith('overlap', 'b'), await statusWith('overlap', 'a')]).toEqual([200, 200]);
      await eventually(async () => (await statusWith('overlap', 'a')) === 401, 20);
      expect(await statusWith('overlap', 'b')).toBe(200);
    },
    async 'a pasted key works without its trailing newline'() {
      await stack.putSecret('pasted', 'a b\n');
      expect([await statusWith('pasted', 'a b'), await statusWith('pasted', 'a b\n')]).toEqual([200, 401]);
    },
    async 'a flood of forgeries reads the secret only once in 5 s'() {
      await stack.putSecret('flooded', 'a');
      const start = Date.now();
      for (let wave = 0; wave < 10; wave++)
        await Promise.all(Array.from({ length: 20 }, () => statusWith('flooded', 'x')));
      expect(stack.calls.filter(readsOf('flooded')).length).toBeLessThanOrEqual(
        1 + Math.floor((Date.now() - start) / 5000),
      );
    },
    async 'an outage does not stop a warm function'() {
      await stack.putSecret('outage', 'a');
      await statusWith('outage', 'a');
      answers.set('outage', HANG);
      await nextRead();
      expect([await statusWith('outage', 'x'), await statusWith('outage', 'a')]).toEqual([401, 200]);
      expect(stack.calls.filter(readsOf('outage')).length).toBeGreaterThan(1);
    },
    async 'a key that has never been readable gives 503, not 401'() {
      await stack.putSecret('cold', 'a');
      answers.set('cold', BROKEN);
      expect(await statusWith('cold', 'a')).toBe(503);
    },
  };
  await Promise.all(
    Object.entries(cases).map(([name, run]) =>
      run().catch((error) => {
        throw new Error(`${name}: ${error.message}`);
      }),
    ),
  );
});
