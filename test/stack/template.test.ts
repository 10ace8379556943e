import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { built, native, ROOT } from '../support/built';
import { EVERY_PROP, Match, messagesOf, newApp, propertiesOf, templateOf } from '../support/synthesis';

const template = templateOf();
const all = (type) => propertiesOf(template, type);

test('the API has its routes, throttling and access logs', () => {
  expect(all('AWS::ApiGatewayV2::Route').map(({ RouteKey }) => RouteKey)).toEqual([
    'POST /webhooks/{source}',
    '$default',
  ]);
  template.hasResourceProperties('AWS::ApiGatewayV2::Integration', { PayloadFormatVersion: '2.0' });
  template.hasResourceProperties('AWS::ApiGatewayV2::Stage', {
    StageName: '$default',
    DefaultRouteSettings: { ThrottlingRateLimit: 100, ThrottlingBurstLimit: 200 },
    AccessLogSettings: { Format: Match.stringLikeRegexp('requestId') },
  });
});

test("a source's secret has no value until someone sets it", () => {
  expect(all('AWS::SecretsManager::Secret').map(Object.keys)).toEqual(Array(3).fill(['Description']));
});

test('tables, secrets and log groups are retained on an update or a deletion, but not when their creation is rolled back', () => {
  const all = Object.values(templateOf({ notify: { url: 'https://shop.example' } }).toJSON().Resources);
  const kept = all.filter(({ Type }) => /::(Table|Secret|LogGroup)$/.test(Type));
  expect(kept).toMatchObject(Array(12).fill({ DeletionPolicy: 'RetainExceptOnCreate', UpdateReplacePolicy: 'Retain' }));
  expect(all.filter(({ DeletionPolicy }) => DeletionPolicy === 'Retain')).toEqual([]);
});

test("the access log needs no room in the account's log policy, and is named after its own API", () => {
  const [{ AccessLogSettings }] = all('AWS::ApiGatewayV2::Stage');
  const group = template.toJSON().Resources[AccessLogSettings.DestinationArn['Fn::GetAtt'][0]];
  expect(group.Properties.LogGroupName).toEqual({
    'Fn::Join': ['', ['/aws/vendedlogs/payhook/', { Ref: 'PayhookApiE3087A54' }]],
  });
});

test('adding notify changes no table', () => {
  expect(propertiesOf(templateOf({ notify: {} }), 'AWS::DynamoDB::Table')).toEqual(all('AWS::DynamoDB::Table'));
});

test.each([
  ['no list has IPv6', [['192.0.2.1'], undefined], undefined, []],
  ['every list has IPv6', [['192.0.2.1', '2001:db8::1'], ['::/128'], undefined], 'dualstack', []],
  ['one list lacks IPv6', [['2001:db8::/32'], ['192.0.2.1']], undefined, [expect.stringMatching(/IPv4 only.* s1\./)]],
])(
  'where %s, the API and its domain take only the IP versions that allowedIps can match',
  (_, lists, type, warnings) => {
    const sources = Object.fromEntries(lists.map((allowedIps, n) => [`s${n}`, { provider: 'ebp', allowedIps }]));
    const config = { sources, domain: EVERY_PROP.domain };
    const [[api], [domain]] = ['Api', 'DomainName'].map((name) =>
      propertiesOf(templateOf(config), `AWS::ApiGatewayV2::${name}`),
    );
    expect([api.IpAddressType, domain.DomainNameConfigurations[0].IpAddressType]).toEqual([type, type]);
    expect(messagesOf(config)).toEqual(warnings);
  },
);

test("reserving executions prints a note on Lambda's minimum, and on what to do in a small account", () => {
  expect(messagesOf({ concurrency: { verify: 5 } })).toEqual([expect.stringMatching(/100 stay unreserved.*quota/)]);
});

test('the events and orders tables have point-in-time recovery, and the held table has a time to live and a write limit', () => {
  const recoverable = { PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true } };
  const [events, orders, held] = all('AWS::DynamoDB::Table');
  template.allResourcesProperties('AWS::DynamoDB::Table', { BillingMode: 'PAY_PER_REQUEST' });
  expect([events, orders]).toMatchObject([recoverable, recoverable]);
  expect(held).not.toMatchObject(recoverable);
  expect(held).toMatchObject({
    TimeToLiveSpecification: { AttributeName: 'expiresAt', Enabled: true },
    OnDemandThroughput: { MaxWriteRequestUnits: 300 },
  });
});

test('one signed refusal, or one throttled request, sets off its alarm', () => {
  for (const MetricName of ['SignedRefused', 'Throttled'])
    template.hasResourceProperties('AWS::CloudWatch::Alarm', { MetricName, Threshold: 1, EvaluationPeriods: 1 });
});

test('the queues are encrypted and TLS only, and the consumer reports partial failures', () => {
  template.allResourcesProperties('AWS::SQS::Queue', {
    SqsManagedSseEnabled: true,
    MessageRetentionPeriod: 14 * 86_400,
  });
  const denial = { Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } };
  expect(all('AWS::SQS::QueuePolicy')).toMatchObject(Array(2).fill({ PolicyDocument: { Statement: [denial] } }));
  template.hasResourceProperties('AWS::SQS::Queue', {
    VisibilityTimeout: 6 * 60,
    RedrivePolicy: { maxReceiveCount: 8 },
  });
  template.hasResourceProperties('AWS::Lambda::Function', {
    Description: Match.stringLikeRegexp('^Applies'),
    Timeout: 60,
  });
  template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
    FunctionResponseTypes: ['ReportBatchItemFailures'],
  });
});

test('each function has its own role and log group, and no wildcard or managed policy', () => {
  const functions = all('AWS::Lambda::Function');
  expect(functions).toMatchObject(Array(3).fill({ Runtime: 'nodejs24.x', Architectures: ['arm64'] }));
  expect(
    new Set(functions.flatMap(({ Role, LoggingConfig }) => [Role['Fn::GetAtt'][0], LoggingConfig.LogGroup.Ref])).size,
  ).toBe(6);
  template.allResourcesProperties('AWS::Logs::LogGroup', { RetentionInDays: 90 });
  template.allResourcesProperties('AWS::IAM::Role', { ManagedPolicyArns: Match.absent() });
  expect(JSON.stringify(all('AWS::IAM::Policy'))).not.toContain('*');
});

test('the outputs name each URL, each secret and the tables', () => {
  const perSource = ['ebp', 'eximpe', 'eximbay'].flatMap((name) => [
    `payhook webhook URL of ${name}`,
    `payhook secret of ${name}`,
  ]);
  expect(Object.values(template.findOutputs('*')).map(({ Description }) => Description)).toEqual(
    expect.arrayContaining([...perSource, 'payhook events table', 'payhook orders table']),
  );
});

test('two stacks share no physical name and no metric', () => {
  const labels = (from) =>
    propertiesOf(from, 'AWS::Lambda::Function').map(({ Environment }) => Environment.Variables.STACK_LABEL);
  expect(new Set([...labels(template), ...labels(templateOf({}, 'Second'))])).toEqual(
    new Set(['Payhook/Payhook', 'Second/Payhook']),
  );
  for (const [type, key] of [
    ['DynamoDB::Table', 'TableName'],
    ['SQS::Queue', 'QueueName'],
    ['IAM::Role', 'RoleName'],
    ['Lambda::Function', 'FunctionName'],
    ['SNS::Topic', 'TopicName'],
    ['CloudWatch::Alarm', 'AlarmName'],
    ['Events::Rule', 'Name'],
  ]) {
    template.allResourcesProperties(`AWS::${type}`, { [key]: Match.absent() });
  }
  expect(JSON.stringify(all('AWS::CloudWatch::Dashboard')[0].DashboardName)).toMatch(/AWS::StackName.*AWS::Region/);
});

describe('in a stack with every prop', () => {
  const withEveryProp = templateOf(EVERY_PROP);

  test('each prop reaches its resource', () => {
    withEveryProp.hasResourceProperties('AWS::ApiGatewayV2::DomainName', { DomainName: 'hooks.shop.example' });
    withEveryProp.resourceCountIs('AWS::ApiGatewayV2::ApiMapping', 1);
    withEveryProp.hasOutput('*', { Value: 'https://hooks.shop.example/webhooks/shop' });
    withEveryProp.hasResourceProperties('AWS::ApiGatewayV2::Stage', {
      DefaultRouteSettings: { ThrottlingRateLimit: 7, ThrottlingBurstLimit: 9 },
    });
    withEveryProp.hasResourceProperties('AWS::Lambda::Function', {
      ReservedConcurrentExecutions: 20,
      Environment: { Variables: { SHARDS: '16' } },
    });
    withEveryProp.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
      ScalingConfig: { MaximumConcurrency: 5 },
    });
    withEveryProp.hasResourceProperties('AWS::SNS::Subscription', { Protocol: 'email', Endpoint: 'ops@shop.example' });
    withEveryProp.allResourcesProperties('AWS::Logs::LogGroup', { RetentionInDays: 14 });
    expect(JSON.stringify(withEveryProp.toJSON())).not.toContain('"Retain');
  });

  test('the KMS key covers tables, queues and secrets, which wait until each function may use it', () => {
    const key = EVERY_PROP.kmsKeyArn;
    withEveryProp.allResourcesProperties('AWS::DynamoDB::Table', { SSESpecification: { KMSMasterKeyId: key } });
    withEveryProp.allResourcesProperties('AWS::SQS::Queue', { KmsMasterKeyId: key });
    withEveryProp.allResourcesProperties('AWS::SecretsManager::Secret', { KmsKeyId: key });
    const { Resources } = withEveryProp.toJSON();
    const idsOf = (types) => Object.keys(Resources).filter((id) => types.test(Resources[id].Type));
    const kmsPolicy = idsOf(/IAM::Policy/).find((id) => id.includes('KeyUse'));
    expect(Resources[kmsPolicy].Properties.Roles.map(({ Ref }) => Ref).sort()).toEqual(idsOf(/::Role$/).sort());
    expect(idsOf(/::(Table|Queue|Secret)$/).filter((id) => !Resources[id].DependsOn?.includes(kmsPolicy))).toEqual([]);
  });

  test("the old KMS key stays usable after a change of key, and keys are usable only through the stack's services", () => {
    const kmsPolicy = (from) =>
      propertiesOf(from, 'AWS::IAM::Policy').find(({ PolicyName }) => /KeyUse/.test(PolicyName));
    expect(kmsPolicy(templateOf({ ...EVERY_PROP, kmsKeyArn: EVERY_PROP.kmsKeyArn.replace(/1$/, '2') }))).toEqual(
      kmsPolicy(withEveryProp),
    );
    const via = (service) => ({ 'Fn::Join': ['', [`${service}.`, { Ref: 'AWS::Region' }, '.amazonaws.com']] });
    expect(kmsPolicy(withEveryProp).PolicyDocument.Statement).toEqual([
      {
        Effect: 'Allow',
        Action: ['kms:Decrypt', 'kms:GenerateDataKey'],
        Resource: '*',
        Condition: { StringEquals: { 'kms:ViaService': ['dynamodb', 'secretsmanager', 'sqs'].map(via) } },
      },
    ]);
  });

  test('every alarm reaches the topic, says what to do and has its section in the runbook', () => {
    const runbook = readFileSync(join(ROOT, 'docs/operations.md'), 'utf8');
    const alarms = Object.entries(withEveryProp.findResources('AWS::CloudWatch::Alarm'));
    const sections = [...runbook.matchAll(/^### ([\w, ]+)$/gm)].flatMap(([, names]) => names.split(', '));
    expect(alarms.map(([id]) => /^Payhook(\w+?)(shop)?Alarm/.exec(id)[1]).sort()).toEqual(sections.sort());
    for (const [, { Properties }] of alarms) {
      expect(Properties).toMatchObject({
        AlarmActions: [{ Ref: expect.stringMatching(/Alarms/) }],
        AlarmDescription: expect.stringMatching(/`\w+/),
      });
    }
    withEveryProp.hasResourceProperties('AWS::SNS::TopicPolicy', {
      PolicyDocument: {
        Statement: Match.arrayWith([
          Match.objectLike({ Effect: 'Allow', Principal: { Service: 'cloudwatch.amazonaws.com' } }),
        ]),
      },
    });
  });
});

describe('notifications', () => {
  const idsWith = (config) =>
    Object.keys(templateOf(config).toJSON().Resources).filter((id) => /Notify|Undelivered/.test(id));

  test('are not deployed at all without notify', () => {
    expect(JSON.stringify(template.toJSON())).not.toMatch(/notify/i);
  });

  test('through a queue have no function and no key', () => {
    expect(
      idsWith({ notify: {} })
        .map((id) => id.slice('Payhook'.length, -8))
        .sort(),
    ).toEqual(['NotifyDeadLetters', 'NotifyDeadLettersPolicy', 'NotifyQueue', 'NotifyQueuePolicy', 'UndeliveredAlarm']);
  });

  test('are not deployed over plain http', () => {
    expect(() => templateOf({ notify: { url: 'http://127.0.0.1:3000' } })).toThrow(/must be https to be deployed/);
    expect(() => templateOf({ notify: { url: 'http://shop.example' } })).toThrow(/notify.url must be an https URL/);
  });
});

test('a stack without the dashboard keeps its alarms', () => {
  const withoutDashboard = templateOf({ dashboard: false });
  withoutDashboard.resourceCountIs('AWS::CloudWatch::Dashboard', 0);
  expect(propertiesOf(withoutDashboard, 'AWS::CloudWatch::Alarm')).toEqual(all('AWS::CloudWatch::Alarm'));
  const payhookWith = (props) =>
    new (built('lib/index').Payhook)(new (native('aws-cdk-lib').Stack)(newApp()), 'P', props);
  expect(payhookWith({}).dashboard.node.id).toBe('Dashboard');
  expect(() => payhookWith({ dashboard: false }).dashboard).toThrow(/dashboard: false/);
});

test('the dispute alarms have the shortest period, and say that one e-mail can cover several disputes', () => {
  const alarms = propertiesOf(templateOf(), 'AWS::CloudWatch::Alarm').filter(({ MetricName }) =>
    /^Disputes/.test(MetricName),
  );
  const brief = { Period: 60, EvaluationPeriods: 1, AlarmDescription: expect.stringMatching(/several disputes/) };
  expect(alarms).toMatchObject([brief, brief]);
});

describe('catching up', () => {
  const withStripe = (settings) => templateOf({ sources: { cards: { provider: 'stripe', ...settings } } });

  test('adds nothing to a stack without catchUpEvery', () => {
    expect(JSON.stringify(withStripe({ apiUrl: 'https://sandbox.example' }).toJSON().Resources)).not.toMatch(
      /CatchUp|CAUGHT|sandbox/,
    );
  });

  test.each([
    [{ apiUrl: 'http://127.0.0.1:3000' }, /apiUrl must be https to be deployed/],
    [{ apiUrl: 'http://api.example' }, /apiUrl must be an https URL/],
    [{ catchUpEvery: '14m' }, /at least 15m/],
    [{ catchUpEvery: '45d' }, /at most 28d/],
    [{ provider: 'ebp', catchUpEvery: '1h' }, /catchUpEvery is not a known key/],
  ])('refuses the source settings %j', (settings, message) => {
    expect(() => withStripe(settings)).toThrow(message);
  });
});
