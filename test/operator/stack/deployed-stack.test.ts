import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startProxy } from '../../../bench/proxy';
import { ROOT, scratch } from '../../support/built';
import { runCli, runHere } from '../../support/cli';
import { useMockServer } from '../../support/mock-server';
import { ebp } from '../../support/payloads';
import { useStack } from '../../support/test-stack';

// These tests reach a stack as if it were deployed, with the real SDK. CloudFormation is a mock that serves the local
// stack's outputs.
const stack = useStack();
const xmlError = (status, code, message) => [
  status,
  `<ErrorResponse><Error><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`,
];

const cloudFormation = useMockServer(({ body }) => {
  const name = new URLSearchParams(body).get('StackName');
  const outputs =
    {
      Payhook: stack.local.outputs,
      Shop: stack.local.outputs,
      Twice: [...stack.local.outputs, ...stack.local.outputs],
      Other: [],
      Updating: stack.local.outputs,
    }[name] ??
    (/^[A-Z_]+$/.test(name) && []);
  const state = { Updating: 'UPDATE_IN_PROGRESS' }[name] ?? (/^[A-Z_]+$/.test(name) ? name : 'CREATE_COMPLETE');
  const created = new Date(name === 'Shop' ? Date.now() : 0).toISOString();
  const about = `<StackId>arn:aws:cloudformation:us-east-1:111122223333:stack/${name}/1</StackId><StackStatus>${state}</StackStatus><CreationTime>${created}</CreationTime>`;
  if (!outputs) return xmlError(400, 'ValidationError', `Stack with id ${name} does not exist`);
  const members = outputs.map(
    (output) =>
      `<member><Description>${output.Description}</Description><OutputValue>${output.OutputValue}</OutputValue></member>`,
  );
  return [
    200,
    `<DescribeStacksResponse><DescribeStacksResult><Stacks><member>${about}<Outputs>${members.join('')}</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>`,
  ];
});

const signerOf = ({ headers }) => /Credential=(\w+)\/\d+\/([\w-]+)/.exec(headers.authorization).slice(1).join();
const WRITERS = [
  'secret set ebp',
  'send ebp',
  'replay none',
  'redeliver',
  'amend ebp none --reviewed --note n',
  'dismiss none --note n',
  'readmit',
  'erase none',
  'refused --clear',
  'register eximbay',
  'doctor',
];

function deployed(args, { env, servers = stack.local, run = runHere, ...options } = {}) {
  const { dynamodb, sqs, secrets } = servers.endpoints;
  const endpoints = {
    AWS_ENDPOINT_URL_LAMBDA: stack.local.endpoints.lambda,
    AWS_ENDPOINT_URL_CLOUDFORMATION: cloudFormation.url,
    AWS_ENDPOINT_URL_DYNAMODB: dynamodb,
    AWS_ENDPOINT_URL_SQS: sqs,
    AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets,
  };
  return run(args, { ...options, env: { ...endpoints, ...env } });
}

test('the stack is found by its outputs, with the profile and region asked for', async () => {
  const config = join(scratch(), 'config');
  writeFileSync(
    config,
    '[profile shop]\nregion = ap-northeast-2\naws_access_key_id = SHOPKEY\naws_secret_access_key = dummy\n',
  );
  const env = { AWS_CONFIG_FILE: config, AWS_REGION: undefined };
  const urls = await deployed(['urls', '--stack', 'Shop', '--profile', 'shop', '--json'], { env });
  expect(urls.json()[0]).toEqual({
    source: 'ebp',
    provider: 'ebp',
    url: `${stack.local.url}/webhooks/ebp`,
    registration: expect.stringContaining('E-mail'),
  });
  await deployed(['urls', '--region', 'eu-west-1']);
  expect(cloudFormation.requests.map(signerOf)).toEqual(['SHOPKEY,ap-northeast-2', 'dummy,eu-west-1']);
});

describe('commands choose the account and the region as the CDK does:', () => {
  const sts = useMockServer(() => [
    200,
    '<AssumeRoleResponse><AssumeRoleResult><Credentials><AccessKeyId>ROLE</AccessKeyId><SecretAccessKey>dummy</SecretAccessKey></Credentials></AssumeRoleResult></AssumeRoleResponse>',
  ]);
  const keys = (id) => `aws_access_key_id = ${id}\naws_secret_access_key = dummy\n`;
  const [config, credentials] = ['config', 'credentials'].map((name) => join(scratch(), name));
  writeFileSync(
    config,
    '[default]\nregion = eu-north-1\n[profile a]\nregion = eu-west-2\n[profile b]\nregion = eu-west-2\n' +
      '[profile mfa]\nsource_profile = a\nrole_arn = arn:aws:iam::111122223333:role/r\nmfa_serial = DEVICE\n',
  );
  writeFileSync(credentials, `[a]\n${keys('A')}[b]\n${keys('B')}region = eu-west-3\n[c]\n${keys('C')}`);
  const files = { AWS_CONFIG_FILE: config, AWS_SHARED_CREDENTIALS_FILE: credentials, AWS_REGION: undefined };
  const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };

  test.each([
    [[], { ...NO_KEYS, AWS_DEFAULT_PROFILE: 'a' }, 'A,eu-west-2'],
    [[], { ...NO_KEYS, AWS_DEFAULT_PROFILE: 'a', AWS_PROFILE: 'b' }, 'B,eu-west-3'],
    [[], { AWS_PROFILE: 'a' }, 'dummy,eu-west-2'],
    [['--profile', 'a'], { AWS_DEFAULT_REGION: 'sa-east-1' }, 'A,sa-east-1'],
    [['--profile', 'c'], {}, 'C,eu-north-1'],
    [[], { AWS_REGION: 'us-west-2', AWS_DEFAULT_REGION: 'sa-east-1' }, 'dummy,us-west-2'],
  ])('the flags %j with the environment %j sign as %s', async (flags, env, signer) => {
    await deployed(['urls', ...flags], { env: { ...files, ...env } });
    expect(cloudFormation.requests.map(signerOf)).toEqual([signer]);
  });

  test('a profile with mfa_serial asks for a code, or fails with an explanation if there is no terminal', async () => {
    const env = { ...files, AWS_ENDPOINT_URL_STS: sts.url };
    const run = await deployed(['orders', '--profile', 'mfa'], { env, run: runCli, detached: true });
    expect(run).toMatchObject({ code: 1, stderr: expect.stringContaining('needs an MFA code for DEVICE') });

    const terminal = join(scratch(), 'terminal.js');
    writeFileSync(terminal, 'process.stdin.isTTY = true;');
    const input = '123456\n';
    const typed = await deployed(['orders', '--profile', 'mfa'], {
      env: { ...env, NODE_OPTIONS: `-r "${terminal}"` },
      run: runCli,
      input,
    });
    expect(typed.code).toBe(0);
    expect(sts.requests).toMatchObject([{ body: expect.stringContaining('TokenCode=123456') }]);
    expect(cloudFormation.requests.map(signerOf)).toEqual(['ROLE,eu-north-1']);
  });
});

test.each(WRITERS)('%s names the stack, the account and the region first', async (command) => {
  const { stderr } = await deployed(command.split(' '));
  expect(stderr).toMatch(/^Using the stack Payhook of account 111122223333 in us-east-1\.\n/);
});

test('a stack that is being updated still answers, and its state is named', async () => {
  expect((await deployed(['send', 'ebp', '--stack', 'Updating'])).stderr).toMatch(/^Using .*\(UPDATE_IN_PROGRESS\)/);
});

test('doctor reports a stopped sweeper as a problem, unless the stack has only just been deployed', async () => {
  const servers = await startProxy(stack.local.endpoints, async (call) =>
    call.input.Key?.id?.S === 'sweeper'
      ? { status: 200, body: { Item: { sweptAt: { S: new Date(Date.now() - 360_000).toISOString() } } } }
      : call.forward(),
  );
  const sweeper = async (name, options) =>
    (await deployed(['doctor', '--json', '--stack', name], options)).json().find(({ check }) => check === 'sweeper');
  const findings = await Promise.all([
    sweeper('Payhook'),
    sweeper('Payhook', { servers }),
    sweeper('Shop', { servers }),
  ]);
  await servers.close();
  expect(findings.map(({ result }) => result)).toEqual(['ok', 'problem', 'warning']);
});

test('sending a sample to a deployed stack needs consent, and the other commands work as they do locally', async () => {
  expect(await deployed(['send', 'ebp'])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Using .*\nWarning: .*real event.*\npayhook: Nothing was sent/),
  });
  expect(await stack.events({ type: 'PAYMENT_CAPTURED' })).toEqual([]);
  const [{ eventId }] = (await deployed(['send', 'ebp', '--order', 'live', '--yes', '--json'])).json();
  await stack.processed(eventId);
  for (const args of [
    ['events'],
    ['event', eventId],
    ['orders'],
    ['order', 'ebp', 'live'],
    ['replay', eventId],
    ['doctor'],
  ]) {
    expect(await deployed(args)).toMatchObject({
      code: 0,
      stdout: (await stack.cli(args)).stdout.replaceAll(` --local --data ${stack.data}`, ''),
    });
  }
  expect((await deployed(['secret', 'set', 'ebp', '--keep-old', '1h'], { input: 'next' })).stderr).toMatch(
    /works until/,
  );
});

test('each command calls only the IAM actions that the docs give for it', async () => {
  const rows = readFileSync(join(ROOT, 'docs/commands.md'), 'utf8').split('## IAM actions')[1].split('\n');
  const rowOf = (command) => rows.find((row) => row.startsWith('|') && row.includes(`\`${command}\``));
  const { id } = await stack.deliver('ebp', ebp.captured('granted', 100));
  await stack.post('eximpe', '{}', { key: 'x' });
  const report = join(scratch(), 'report.csv');
  writeFileSync(report, 'source,orderId,currency,captured\nebp,granted,EUR,9\nebp,filled,EUR,9\n');
  for (const [command, ...args] of [
    ['events', '--order', 'granted'],
    ['event', id],
    ['orders'],
    ['order', 'ebp', 'granted'],
    ['send', 'ebp', '--yes'],
    ['doctor'],
    ['replay', '--order', 'granted'],
    ['secret set', 'eximpe'],
    ['readmit'],
    ['erase', id, '--yes'],
    ['find', 'granted'],
    ['amend', 'ebp', 'granted', '--captured', '2', '--note', 'n'],
    ['reconcile', report, '--since', '1d', '--until', '0s'],
    ['reconcile --fill', report, '--yes'],
    ['dismiss', (await stack.post('ebp', 'ping')).id, '--note', 'n'],
    ['refused', '--clear'],
  ]) {
    const actions = new Set();
    const servers = await startProxy(stack.local.endpoints, (call) => {
      actions.add(`${call.service}:${call.operation}`);
      return call.forward();
    });
    await deployed([...command.split(' '), ...args], { servers, input: 'another' });
    await servers.close();
    const granted = rowOf(command).replace('_Read_', rowOf('events'));
    expect(actions.size).toBeGreaterThan(0);
    expect([command, ...[...actions].filter((action) => !granted.includes(`\`${action}\``))]).toEqual([command]);
  }
});

test.each([
  [
    'no credentials',
    [],
    { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined },
    /no usable AWS credentials/,
  ],
  ['no region', [], { AWS_REGION: undefined }, /No AWS region/],
  ['an unknown stack', ['--stack', 'Nope'], {}, /Cannot find the stack Nope in us-east-1/],
  ['a stack without payhook', ['--stack', 'Other'], {}, /no outputs of payhook/],
  ['a failed first deployment', ['--stack', 'ROLLBACK_COMPLETE'], {}, /is ROLLBACK_COMPLETE.*`cdk deploy` again/],
  ['a deployment under way', ['--stack', 'CREATE_IN_PROGRESS'], {}, /is CREATE_IN_PROGRESS. Wait/],
  ['an update under way', ['--stack', 'UPDATE_IN_PROGRESS'], {}, /is UPDATE_IN_PROGRESS. Wait/],
  ['a stuck rollback', ['--stack', 'UPDATE_ROLLBACK_FAILED'], {}, /`cdk rollback`/],
  ['two constructs', ['--stack', 'Twice'], {}, /two Payhook constructs/],
])('with %s, a command fails with one helpful line', async (_, flags, env, message) => {
  const run = await deployed(['events', ...flags], { env });
  expect(run).toMatchObject({ code: 1, stderr: expect.stringMatching(/^payhook: [^\n]+\n$/) });
  expect(run.stderr).toMatch(message);
});

test.each([
  ['ExpiredToken', /have expired/],
  ['AccessDenied', /denied access: not for you/],
])('the AWS error %s is explained', async (code, message) => {
  cloudFormation.answer = () => xmlError(403, code, 'not for you');
  expect((await deployed(['orders'])).stderr).toMatch(message);
});

test('a suggested command keeps the stack and the region', async () => {
  expect((await deployed(['event', 'nope'])).stderr).toContain('`payhook events`');
  expect((await deployed(['event', 'nope', '--stack', 'Shop', '--region', 'eu-west-1'])).stderr).toContain(
    '`payhook events --stack Shop --region eu-west-1`',
  );
});
