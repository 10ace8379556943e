import { statSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { built, eventually, scratch } from '../support/built';
import { runCli, runHere, startDev } from '../support/cli';
import { useMockServer } from '../support/mock-server';

const { listen } = built('lib/loopback');
const data = scratch();
const store = useMockServer(() => [204]);
const cli = (...args) => runHere([...args, '--local', '--data', data]);
let dev;

beforeAll(async () => {
  dev = await startDev(data, '--demo');
  // The hints are written line by line, after the line that `startDev` waits for.
  await eventually(() => /npx payhook events .*\n/.test(dev.stderr) && /npx payhook reconcile .*\n/.test(dev.stderr));
});
afterAll(() => dev.stop('SIGKILL'));

test('the demo shows its replies, its orders and what to try next', () => {
  expect(dev.stdout).toMatch(/ebp +partial refund +200 accepted/);
  expect(dev.stdout).toMatch(/ebp +authorization, arriving late +200 accepted/);
  expect(dev.stdout.match(/retry of .* 200 duplicate/g)).toHaveLength(3);
  expect(dev.stdout.match(/forgery +401 refused/g)).toHaveLength(3);
  expect(dev.stdout).toMatch(/partially_refunded +500\.00 USD +120\.00 USD/);
  expect(dev.stdout).toMatch(/eximbay +(\S+) +\1 +charged_back/);
  expect(dev.stderr).toContain(`npx payhook events --local --data ${data}`);
});

test('the demo leaves a report in which reconcile finds an unknown amount and a missing order', async () => {
  const [, report] = /npx payhook reconcile (\S+)/.exec(dev.stderr);
  expect((await cli('reconcile', report, '--json')).json()).toMatchObject([
    { result: 'differs', source: 'eximbay', payhook: null },
    { result: 'missing' },
  ]);
});

test('a second dev names the data folder or port that is taken, and the first dev keeps running', async () => {
  expect(await runHere(['dev', '--port', '0', '--data', data])).toMatchObject({
    code: 1,
    stderr: `payhook: The data folder ${data} is taken by another payhook dev (process ${dev.child.pid}). Stop it, or choose another folder with --data.\n`,
  });
  const taken = await listen(createServer());
  const { port } = new URL(taken.url);
  expect(await runHere(['dev', '--port', port, '--data', scratch()])).toMatchObject({
    code: 1,
    stderr: `payhook: Port ${port} is taken. Choose another with --port.\n`,
  });
  // This dev runs in a process of its own, which ends only if dev stops all that it has started.
  expect(await runCli(['dev', '--port', '0', '--console-port', port, '--data', scratch()])).toMatchObject({
    code: 1,
    stderr: `payhook: Port ${port} is taken. Choose another with --console-port.\n`,
  });
  await taken.close();
  expect((await cli('orders', '--json')).json()).toHaveLength(3);
});

test('dev lists all the mistakes of a wrong configuration', async () => {
  const config = join(scratch(), 'wrong.json');
  writeFileSync(config, '{"source": {}, "shards": 0}');
  expect(await runHere(['dev', '--config', config])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/has 2 mistakes:\n {2}\w+ .*\n {2}\w+ .*\n$/),
  });
});

test('the stand-ins for AWS are on loopback and closed to web pages, and the keys are private', async () => {
  const { endpoints } = require(join(data, 'state.json')).running;
  for (const url of Object.values(endpoints)) {
    expect(new URL(url).hostname).toBe('127.0.0.1');
    for (const headers of [{ origin: 'https://shop.example' }, { host: 'shop.example' }]) {
      expect(
        await new Promise((resolve) =>
          request(url, { method: 'POST', headers }, (reply) => resolve(reply.resume().statusCode)).end('{}'),
        ),
      ).toBe(403);
    }
  }
  expect(statSync(join(data, 'secrets.json')).mode & 0o077).toBe(0);
});

test('Ctrl-C stops dev cleanly, and the data and keys are still there after a restart', async () => {
  const before = (await cli('events', '--json')).json();
  expect(await dev.stop()).toMatchObject({ code: 0, stderr: expect.stringMatching(/Stopped\. The data is kept\.\n$/) });
  expect(await cli('events')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^payhook: payhook dev is not running on [^\n]*\n$/),
  });
  const config = join(scratch(), 'notify.json');
  writeFileSync(config, JSON.stringify({ notify: { url: `${store.url}/hunter2` } }));
  dev = await startDev(data, '--config', config);
  expect((await cli('events', '--json')).json()).toEqual(before);
  expect((await cli('send', 'ebp', '--json')).json()).toMatchObject([{ status: 200, result: 'accepted' }]);
});

test('dev prints where notifications go, without the path, which may be a secret', () => {
  expect(/^notify +(.*)$/m.exec(dev.stdout)[1]).toBe(store.url);
});
