import { awsError } from '../support/answers';
import { ebp, eximpe, KEYS } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const stack = useStack();

test('a delivery and its processing each log one line, with metrics', async () => {
  const { id } = await stack.deliver('ebp', ebp.captured('logged', '1'));
  await stack.logged({ step: 'consume', eventId: id });
  const line = { source: 'ebp', eventId: id, reason: null, durationMs: expect.any(Number), Stack: 'Payhook/Payhook' };
  const embedded = (Name) => ({
    [Name]: 1,
    _aws: {
      Timestamp: expect.any(Number),
      CloudWatchMetrics: [{ Namespace: 'Payhook', Dimensions: [['Stack']], Metrics: [{ Name, Unit: 'Count' }] }],
    },
  });
  await stack.logged({ step: 'verify', eventId: id });
  expect(stack.lines.filter(({ eventId }) => eventId === id).sort((a, b) => a.step.localeCompare(b.step))).toEqual([
    { ...line, step: 'consume', outcome: 'applied', ...embedded('Processed') },
    { ...line, step: 'verify', outcome: 'accepted', requestId: expect.any(String), ...embedded('Accepted') },
  ]);
});

test('an old timestamp counts as StaleTimestamp only if the signature is valid', async () => {
  await stack.post('ebp', '{}', { age: 900, key: 'x' });
  await stack.post('ebp', '{}', { age: 900 });
  expect(await stack.logged({ reason: 'signature_wrong' })).not.toHaveProperty('StaleTimestamp');
  expect(await stack.logged({ reason: 'timestamp_outside_tolerance' })).toMatchObject({
    StaleTimestamp: 1,
    Refused: 1,
  });
});

test("no key, payload or unauthenticated text appears in the functions' log lines", async () => {
  await stack.post('MARKED', 'MARKED');
  for (const body of [
    '{"a": MARKED}',
    ebp.captured('MARKED', 'MARKED'),
    ebp.captured('MARKED', '1', 0, { capturedAt: 'MARKED' }),
    { eventType: 'MARKED' },
  ]) {
    await stack.logged({ eventId: (await stack.deliver('ebp', body)).id });
  }
  expect(JSON.stringify(stack.lines)).not.toMatch(new RegExp(`MARKED|${KEYS.ebp}`));
});

test('every metric that an alarm or the dashboard reads is one that a function or the access log writes, under its dimension', async () => {
  await stack.post('ebp', ebp.captured('logged', '1'));
  await stack.logged({ outcome: 'duplicate' });
  await stack.fn('consume').invoke({
    Records: [{ messageId: '1', receiptHandle: '1', body: '', attributes: { ApproximateReceiveCount: '8' } }],
  });
  await stack.logged({ outcome: 'failed' });
  await stack.deliver('eximpe', eximpe.dispute('due', 'NEW', { reply_before: new Date(Date.now() + 3_600_000) }));
  stack.intercept = on('verify', 'SendMessage', awsError(400, 'AccessDeniedException'));
  await stack.post('ebp', ebp.captured('swept', '1'));
  await stack.sweep(11);
  await stack.logged({ Swept: 1 });
  await stack.logged({ outcome: 'disputes_due' });
  const properties = (type) => stack.local.template.resources(type).map((resource) => resource.properties);
  const written = new Set(
    stack.lines.flatMap(
      (line) => line._aws?.CloudWatchMetrics[0].Metrics.map(({ Name }) => `${Name} ${line.Stack}`) ?? [],
    ),
  );
  const [{ FilterPattern, MetricTransformations, LogGroupName }] = properties('AWS::Logs::MetricFilter');
  const [{ MetricName, Dimensions }] = MetricTransformations;
  const { Format, DestinationArn } = properties('AWS::ApiGatewayV2::Stage')[0].AccessLogSettings;
  const accessLine = JSON.parse(Format);
  expect([LogGroupName, FilterPattern, accessLine.status]).toEqual([
    DestinationArn,
    '{ $.status = "429" }',
    '$context.status',
  ]);
  written.add(`${MetricName} ${accessLine[Dimensions[0].Value.slice(2)]}`);

  const alarmed = properties('AWS::CloudWatch::Alarm').filter(({ Namespace }) => Namespace === 'Payhook');
  const graphed = [
    ...properties('AWS::CloudWatch::Dashboard')[0].DashboardBody.matchAll(/\["Payhook","(\w+)","Stack","([^"]+)"/g),
  ];
  expect(
    new Set([
      ...alarmed.map(({ MetricName, Dimensions }) => `${MetricName} ${Dimensions[0].Value}`),
      ...graphed.map(([, name, label]) => `${name} ${label}`),
    ]),
  ).toEqual(written);
});

test('a warm verify function makes two AWS calls for a new event and one for a duplicate', async () => {
  const callsFor = async () => {
    const from = stack.calls.length;
    await stack.deliver('ebp', ebp.captured('counted', '1'));
    return stack.calls
      .slice(from)
      .filter(({ fn }) => fn === 'verify')
      .map(({ operation }) => operation);
  };
  expect([await callsFor(), await callsFor()]).toEqual([['PutItem', 'SendMessage'], ['PutItem']]);
});
