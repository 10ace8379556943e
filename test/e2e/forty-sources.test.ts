import { createHash } from 'node:crypto';
import { acme, fortySources } from '../support/acme';
import { adyen, paddle, razorpay, square, stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe } from '../support/payloads';
import { EVERY_PROP, propertiesOf, templateOf } from '../support/synthesis';
import { useStack } from '../support/test-stack';

const FORTY = fortySources();
const manySources = (count, name, provider = 'square') => ({
  sources: Object.fromEntries(Array.from({ length: count }, (_, n) => [name(n), { provider }])),
});

describe('in the synthesized template,', () => {
  const REGION = 'ap-southeast-7';
  const STACK = 'S'.repeat(128);

  /** Resolves a template's value, with each reference as long as AWS can make it. */
  function longest(value) {
    if (typeof value === 'string') return value;
    const { Ref, 'Fn::Join': join, 'Fn::Select': select, 'Fn::Split': split, 'Fn::GetAtt': attribute } = value;
    if (join) return join[1].map(longest).join(join[0]);
    if (select) return longest(select[1])[select[0]];
    if (split) return longest(split[1]).split(split[0]);
    const pseudo = { Partition: 'aws-us-gov', Region: REGION, AccountId: '1'.repeat(12), StackName: STACK };
    if (Ref?.startsWith('AWS::')) return pseudo[Ref.slice(5)];
    if (/Key/.test(Ref))
      return `arn:aws-us-gov:secretsmanager:${REGION}:111122223333:secret:${Ref}-123456789012-AbCdEf`;
    if (/Queue/.test(Ref)) return `https://sqs.${REGION}.amazonaws.com/111122223333/${'q'.repeat(80)}`;
    return attribute ? `https://0123456789.execute-api.${REGION}.amazonaws.com` : `${STACK}-${Ref}-1234567890123`;
  }
  const environmentBytes = (template) =>
    propertiesOf(template, 'AWS::Lambda::Function').map(
      ({ Environment: { Variables } }) =>
        JSON.stringify(Object.fromEntries(Object.entries(Variables).map(([name, value]) => [name, longest(value)])))
          .length,
    );

  test.each([
    ['forty sources and ten descriptions', { ...EVERY_PROP, ...FORTY }],
    ['forty names of 35 characters', manySources(40, (n) => `s${n}`.padEnd(35, 'x'))],
    ['the most sources whose settings fit in the environment', manySources(17, (n) => `shop-number-${n}`)],
    ...[150, 190, 224].map((count) => [
      `${count} addresses of one source`,
      { sources: { a: { provider: 'ebp', allowedIps: Array.from({ length: count }, (_, n) => `192.0.2.${n}`) } } },
    ]),
  ])("%s stay within Lambda's 4 KB and CloudFormation's 200 outputs", (_, config) => {
    const template = templateOf(config, STACK);
    expect(Math.max(...environmentBytes(template))).toBeLessThanOrEqual(4096);
    expect(Object.keys(template.toJSON().Outputs).length).toBeLessThanOrEqual(200);
  });

  test('a configuration that exceeds a limit fails with an error that names the limit and the remedy', () => {
    expect(() => templateOf(manySources(46, (n) => `s${n}`.padEnd(40, 'x')))).toThrow(/environment.*shorter names/);
    expect(() => templateOf(manySources(65, (n) => `s${n}`))).toThrow(/202 outputs, and CloudFormation allows 200/);
  });
});

describe('with forty sources,', () => {
  const keyOf = (source) => createHash('sha256').update(source).digest('hex');
  const names = Object.keys(FORTY.sources);
  const stack = useStack(FORTY, Object.fromEntries(names.map((name) => [name, keyOf(name)])));
  const BODIES = {
    ebp: ebp.captured('o', 1),
    eximpe: eximpe.paid('o', 1),
    eximbay: eximbay.chargeback('o'),
    stripe: stripe('o').paid(1),
    adyen: adyen('o').authorised(1),
    razorpay: razorpay('o').captured(1),
    paddle: paddle('o').completed(1),
    square: square('o').payment(1, 'COMPLETED'),
  };
  const post = (name, key) =>
    stack.post(name, BODIES[FORTY.sources[name].provider] ?? acme('capture', 'o', 1), { key });

  test('each source reads its own key, and makes no extra call before its reply', async () => {
    const ids = [];
    for (const name of names) {
      const from = stack.calls.length;
      // The first request starts the instance, which reads the keys of the first three providers.
      const reads = Array({ ebp: 3, eximpe: 0, eximbay: 0 }[name] ?? 1).fill('GetSecretValue');
      const { result, id } = await post(name, keyOf(name));
      const calls = stack.calls.slice(from).flatMap(({ fn, operation }) => (fn === 'verify' ? operation : []));
      expect([name, result, ...calls]).toEqual([name, 'accepted', ...reads, 'PutItem', 'SendMessage']);
      ids.push(id);
    }
    await Promise.all(ids.map((id) => stack.processed(id)));
    const statuses = await Promise.all(names.map(async (name) => [name, (await stack.order(name, 'o')).status]));
    expect(statuses.filter(([, status]) => status !== 'paid')).toEqual([
      ['eximbay', 'charged_back'],
      ['adyen-manual', 'authorized'],
    ]);
  });

  test("no source accepts its neighbour's key", async () => {
    for (const [n, name] of names.entries()) expect((await post(name, keyOf(names.at(n - 1)))).status).toBe(401);
  });
});
