import { eventually, scratch } from '../support/built';
import { runHere, startDev } from '../support/cli';
import { KEYS, signatureHeaders } from '../support/payloads';
import { expectedOrders, wrongOrders } from './model';
import { markOf, randomFrom, story } from './workload';

let dev;
afterEach(() => dev.stop('SIGKILL'));

test('payhook dev loses nothing when it is killed or interrupted under load', async () => {
  const data = scratch();
  const cli = (args, input) => runHere([...args, '--local', '--data', data], { input });
  const random = randomFrom(7);
  const [sent, acknowledged] = [new Map(), new Set()];
  let stories = 0;

  async function sendUntilDead(url) {
    for (;;) {
      for (const event of story(stories++, random, Object.keys(KEYS))) {
        sent.set(event.mark, event);
        const request = {
          method: 'POST',
          body: JSON.stringify(event.body),
          headers: signatureHeaders(event.source, event.body),
        };
        const reply = await fetch(`${url}/webhooks/${event.source}`, request).catch(() => undefined);
        if (reply?.status !== 200) return;
        acknowledged.add(reply.headers.get('x-payhook-event-id'));
      }
    }
  }

  dev = await startDev(data);
  for (const [source, key] of Object.entries(KEYS)) await cli(['secret', 'set', source], key);
  for (const [round, signal] of ['SIGINT', 'SIGKILL'].entries()) {
    const load = Promise.all(Array.from({ length: 16 }, () => sendUntilDead(dev.url)));
    await eventually(() => acknowledged.size >= (round + 1) * 40);
    expect((await dev.stop(signal)).code).toBe(signal === 'SIGINT' ? 0 : null);
    await load;
    dev = await startDev(data);
  }

  await eventually(async () => (await cli(['events', '--status', 'pending', '--json'])).stdout === '');
  const log = (await cli(['events', '--all', '--json'])).json();
  const processed = new Set(log.filter(({ status }) => !['pending', 'failed'].includes(status)).map(({ id }) => id));
  expect(processed.size).toBe(log.length);
  expect([...acknowledged].filter((id) => !processed.has(id))).toEqual([]);
  const orders = (await cli(['orders', '--all', '--json'])).json();
  expect(wrongOrders(expectedOrders(log.map((event) => sent.get(markOf(event)))), orders)).toEqual([]);
});
