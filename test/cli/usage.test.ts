import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/built';
import { runCli, runHere } from '../support/cli';
import { ebp } from '../support/payloads';
import { useStack } from '../support/test-stack';

const stack = useStack({}, { ebp: 'a key' });

test('every command has help with an example', async () => {
  const names = async (...parent) =>
    [
      ...(await runCli([...parent, '--help'])).stdout
        .split('Commands:')[1]
        .split('Example')[0]
        .matchAll(/^ {2}(?!help)([\w-]+)/gm),
    ].map(([, name]) => [...parent, name]);
  const commands = [...(await names()), ...(await names('secret'))];
  expect(commands.length).toBeGreaterThan(10);
  for (const command of commands) {
    expect(await runHere([...command, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Example:\n  payhook ${command.join(' ')}`),
    });
  }
});

test.each([
  [['evnts'], 2, /unknown command.*events/],
  [['events', '--status', 'done'], 2, /pending, applied/],
  [['events', '--limit', '0'], 2, /whole number/],
  [['events', '--limit', '5', '--all'], 2, /cannot be used with/],
  [['events', '--since', '01/02/2026'], 2, /such as/],
  [['events', '--stack', 'Other'], 2, /cannot be used with/],
  [['replay'], 2, /either event ids/],
  [['secret', 'set', 'ebp', '--keep-old', '24'], 2, /s, m, h or d/],
  [['secret', 'set', 'ebp', 'hunter2'], 2, /too many arguments/],
  [['secret', 'set', 'ebp', '--key=hunter2'], 2, /unknown option/],
  [['secret', 'set', 'hunter2'], 1, /sources are ebp, eximbay, eximpe/],
  [['secret', 'set', 'ebp'], 1, /key is empty/],
  [['send', 'eximpe'], 1, /payhook secret set eximpe --local/],
  [['send', 'ebp', 'nowhere.json'], 1, /no such file/],
  [['send', 'ebp', '--sample', 'gift'], 2, /samples are authorization, capture/],
  [['event', 'nope'], 1, /no event nope/],
  [['order', 'ebp', 'nope'], 1, /no order nope of ebp/],
])('the command %j exits with %i and prints a one-line error', async (args, code, message) => {
  const run = await stack.cli(args);
  expect(run).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(/^payhook: [^\n]+\n$/) });
  expect(run.stderr).toMatch(message);
  expect(run.stderr).not.toContain('hunter2');
});

test('send signs and posts an unchanged file, stdin or a sample', async () => {
  const file = join(scratch(), 'body.json');
  const text = `${JSON.stringify(ebp.captured('filed', '1'), null, 2)}\r\n`;
  writeFileSync(file, text);
  const [{ eventId }] = (await stack.cli(['send', 'ebp', file, '--json'])).json();
  expect((await stack.cli(['event', eventId, '--raw'])).stdout).toBe(text);
  expect((await stack.cli(['send', 'ebp', '-'], { input: text })).stdout).toBe(`200  duplicate  ${eventId}\n`);

  const [sample] = (await stack.cli(['send', 'ebp', '--sample', 'refund', '--order', 'sampled', '--json'])).json();
  expect(await stack.processed(sample.eventId)).toMatchObject({
    type: 'PAYMENT_REFUNDED',
    status: 'applied',
    orderIds: ['sampled'],
  });
});

test('secret set strips the byte order mark and the line ending from a key that is piped in on Windows', async () => {
  await stack.cli(['secret', 'set', 'eximbay'], { input: Buffer.from('\uFEFFwide key\r\n', 'utf16le') });
  expect((await stack.post('eximbay', '{}', { key: 'wide key' })).status).toBe(200);
});
