import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, native, ROOT, scratch } from '../support/built';
import { ebp, eximbay, eximpe, KEYS, sums } from '../support/payloads';
import { useRehearsal } from './support/rehearsal';

// These tests follow one stack from deployment to deletion, so each builds on the tests before it.

const { DynamoDBClient, ListTablesCommand } = native('@aws-sdk/client-dynamodb');
const { ListSecretsCommand, SecretsManagerClient } = native('@aws-sdk/client-secrets-manager');
const { ListQueuesCommand, SQSClient } = native('@aws-sdk/client-sqs');

const rehearsal = useRehearsal();

const [, block] = /## To production.*?```sh\n(.*?)```/s.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'));
const remainingLines = block
  .split('\n')
  .map((line) => line.replace(/#.*/, '').trim())
  .filter(Boolean);

/** Returns the README's next line, which must be this command. */
function nextLine(command) {
  const line = remainingLines.shift();
  expect(line).toMatch(new RegExp(`^npx ${command}\\b`));
  return line;
}
const type = (line, dialogue) => rehearsal.checkout.type(line, dialogue);

const CAPTURE = ebp.captured('EBP-1', '2500');
const OPEN_CHARGEBACK = eximbay.chargeback('BAY-1', { chargeback_status: 'RECEIVED' });

describe('under "To production" in the README', () => {
  test('cdk bootstrap prepares the account', async () => {
    expect(await type(nextLine('cdk bootstrap'))).toMatch(/Environment \S+ bootstrapped/);
  });

  test('cdk deploy asks for approval, and makes sources that answer 503', async () => {
    const shown = await type(nextLine('cdk deploy'), { prompt: '(y/n)', answer: 'y' });
    expect(shown).toContain('IAM Statement Changes');
    expect(await rehearsal.deliver('ebp', CAPTURE, { headers: {} })).toMatchObject({ status: 503 });
  });

  test('secret set asks for each key, and does not show it', async () => {
    const line = nextLine('payhook secret set ebp');
    const setting = Object.entries(KEYS).map(async ([source, key]) => {
      const shown = await type(line.replace('ebp', source), { prompt: `Key of ${source}:`, answer: key });
      expect(shown).toContain(`The key of ${source} is set.`);
      expect(shown).not.toContain(key);
    });
    await Promise.all(setting);
  });

  test('urls lists the URL of each source', async () => {
    const urls = (await type(nextLine('payhook urls'))).matchAll(/https:\/\/\w+\.execute-api\.\S+\/webhooks\/(\w+)/g);
    expect([...urls].map(([, source]) => source).sort()).toEqual(['ebp', 'eximbay', 'eximpe']);
  });

  test('register shows its request in a dry run, which does not call Eximbay', async () => {
    expect(await type(`${nextLine('payhook register')} --dry-run`)).toMatch(/POST https:.*\/webhooks\/eximbay"/);
  });

  test('doctor finds no problem, and warns that no real delivery has come', async () => {
    expect(await type(nextLine('payhook doctor'))).toMatch(/no real one yet.*Found no problem, but \d warnings/s);
  });

  test.each([
    ['ebp', 'EBP-1', CAPTURE, { status: 'paid', totals: { EUR: sums('25.00', '0.00', '0.00') } }],
    ['eximpe', 'PE-1', eximpe.paid('PE-1', 90), { status: 'paid', totals: { INR: sums('90.00', '0.00', '0.00') } }],
    ['eximbay', 'BAY-1', OPEN_CHARGEBACK, { status: 'disputed' }],
  ])('a signed webhook of %s becomes an order, and a forged one is refused', async (source, orderId, body, order) => {
    expect(await rehearsal.deliver(source, body, { key: 'another key' })).toMatchObject({ status: 401 });
    expect(await rehearsal.deliver(source, body)).toMatchObject({ status: 200, result: 'accepted' });
    expect(await rehearsal.order(source, orderId, order.status)).toMatchObject(order);
  });

  test('events lists the delivered events', async () => {
    const shown = await type(nextLine('payhook events'));
    for (const name of ['PAYMENT_CAPTURED', 'PAYMENT_SUCCESSFUL', 'CHARGEBACK']) expect(shown).toContain(name);
  });

  test('orders lists the disputed order and not the paid one', async () => {
    const shown = await type(nextLine('payhook orders'));
    expect(shown).toContain('BAY-1');
    expect(shown).not.toContain('EBP-1');
  });

  test('every line has been run by a test', () => {
    expect(remainingLines).toEqual([]);
  });
});

test('a second delivery of an event is a duplicate', async () => {
  expect(await rehearsal.deliver('ebp', CAPTURE)).toMatchObject({ status: 200, result: 'duplicate' });
});

test('a URL works with a final slash, and a wrong path gets 404', async () => {
  expect(await rehearsal.deliver('ebp', ebp.captured('SLASH-1', '100'), { suffix: '/' })).toMatchObject({
    result: 'accepted',
  });
  expect(await rehearsal.deliver('ebp', CAPTURE, { suffix: '/more' })).toMatchObject({ status: 404 });
});

test('after a wrong key is fixed, the deliveries that were refused because of it are readmitted', async () => {
  const next = 'the key after a change';
  expect(await rehearsal.deliver('eximpe', eximpe.paid('HELD-1', 5), { key: next })).toMatchObject({ status: 401 });
  await eventually(async () => (await rehearsal.json('refused', '--source', 'eximpe')).length === 2);
  await rehearsal.checkout.payhook(['doctor'], { code: 1 });
  expect((await rehearsal.setKey('eximpe', next)).stderr).toContain('It verifies 1 of 2 held deliveries');
  expect(await rehearsal.json('readmit', '--source', 'eximpe')).toMatchObject([
    { result: 'refused' },
    { result: 'accepted' },
  ]);
  await rehearsal.order('eximpe', 'HELD-1', 'paid');
  const shown = await type('npx payhook refused --clear', { prompt: 'Drop them?', answer: 'y' });
  expect(shown).toMatch(/will be lost.*Dropped 3 held deliveries/s);
});

test('an order is found, listed for attention and amended, and a quarantined event is dismissed', async () => {
  expect(await rehearsal.json('find', 'BAY-1')).toMatchObject([{ source: 'eximbay' }]);
  expect(await rehearsal.json('orders', '--attention')).toMatchObject([{ orderId: 'BAY-1' }]);
  const outcome = ['--dispute', 'T1', '--state', 'won', '--note', 'won on appeal'];
  expect(await rehearsal.json('amend', 'eximbay', 'BAY-1', ...outcome)).toMatchObject([{ status: 'paid' }]);
  const { eventId } = await rehearsal.deliver('ebp', 'ping');
  expect(await rehearsal.json('dismiss', eventId, '--note', 'a test')).toMatchObject([{ id: eventId }]);
});

test('send makes an order of a sample', async () => {
  const [{ eventId }] = await rehearsal.json('send', 'ebp', '--order', 'SAMPLE-1', '--yes');
  expect(await rehearsal.order('ebp', 'SAMPLE-1', 'paid')).toMatchObject({ timeline: [{ id: eventId }] });
});

test('replay has the consumer read an event again, and leaves a correct order unchanged', async () => {
  const before = await rehearsal.order('ebp', 'EBP-1', 'paid');
  expect(await rehearsal.json('replay', '--order', 'EBP-1')).toMatchObject([
    { id: before.timeline[0].id, status: 'applied', changedOrderIds: [] },
  ]);
  expect(await rehearsal.json('order', 'ebp', 'EBP-1')).toEqual([before]);
});

test('the schedule runs the sweeper, after which doctor has no warning', async () => {
  await eventually(() => rehearsal.functionsStarted().some(({ name }) => name === 'sweep'), 90);
  const findings = await eventually(async () => {
    const found = await rehearsal.json('doctor');
    return found.some(({ check, result }) => check === 'sweeper' && result === 'ok') && found;
  });
  expect(findings.filter(({ result }) => result !== 'ok')).toEqual([]);
  expect(findings.filter(({ detail }) => detail.startsWith('the last real one came at'))).toHaveLength(3);
});

test('reconcile finds a missing order in a report, fills it in and undoes the fill', async () => {
  const report = join(scratch(), 'report.csv');
  writeFileSync(report, 'source,orderId,currency,captured\nebp,SLASH-1,EUR,1.00\neximbay,BAY-2,USD,18.20\n');
  const { stdout } = await rehearsal.checkout.payhook(['reconcile', report], { code: 1 });
  expect(stdout).toMatch(/^LINE.*\n3 +missing +eximbay +BAY-2 .*\n$/);
  expect(await rehearsal.json('reconcile', report, '--fill', '--yes')).toEqual([]);
  await rehearsal.order('eximbay', 'BAY-2', 'paid');
  await rehearsal.json('reconcile', report, '--undo');
  await rehearsal.checkout.payhook(['find', 'BAY-2'], { code: 1 });
});

test('cdk destroy leaves the tables and the keys, and no queue', async () => {
  const resources = await rehearsal.resources();
  const idsOf = (type) => resources.flatMap((resource) => (resource.type === type ? resource.physicalId : [])).sort();
  await rehearsal.checkout.cdk('destroy', '--force');

  const { clientConfig } = rehearsal.aws;
  const { TableNames } = await new DynamoDBClient(clientConfig).send(new ListTablesCommand());
  const { SecretList } = await new SecretsManagerClient(clientConfig).send(new ListSecretsCommand());
  const { QueueUrls = [] } = await new SQSClient(clientConfig).send(new ListQueuesCommand());
  expect([TableNames.length, SecretList.length, QueueUrls.length]).toEqual([3, 3, 0]);
  expect(TableNames.sort()).toEqual(idsOf('AWS::DynamoDB::Table'));
  expect(SecretList.map(({ ARN }) => ARN).sort()).toEqual(idsOf('AWS::SecretsManager::Secret'));
  expect((await rehearsal.checkout.payhook(['urls'], { code: 1 })).stderr).toContain('Cannot find the stack Payhook');
});
