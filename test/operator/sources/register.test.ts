import { runHere } from '../../support/cli';
import { useMockServer } from '../../support/mock-server';

const HOOK = 'https://hooks.shop.example/webhooks/eximbay';
const granted = ({ method }) => [200, method === 'GET' ? { data: { token: 'T0KEN' } } : { rescode: 'SUCCESS' }];
const eximbay = useMockServer(granted);
const register = (flags = [], input = 'api-key\n') =>
  runHere(['register', 'eximbay', '--url', HOOK, '--base-url', eximbay.url, ...flags], { input });
const posts = () => eximbay.requests.filter(({ method }) => method === 'POST');

test('register gets a token from Eximbay and registers both payout types', async () => {
  expect((await register()).code).toBe(0);
  const post = (type) => ({
    path: '/v1/api/webhook/register',
    headers: { authorization: 'T0KEN', 'content-type': 'application/json' },
    body: `{"url":"${HOOK}","type":"${type}"}`,
  });
  expect(eximbay.requests).toMatchObject([
    { method: 'GET', path: '/token/api/authenticate', headers: { apikey: 'YXBpLWtleQ==' } },
    post('PAYOUT_SUBMALL_REVIEW_COMPLETE'),
    post('PAYOUT_REMITTANCE_COMPLETE'),
  ]);
});

test.each([
  [['--bearer', '--encoded'], 'YQ==', ['YQ==', 'Bearer T0KEN', 'Bearer T0KEN']],
  [['--authorization'], 'Basic abc', ['Basic abc', 'Basic abc']],
])('register sends its credentials in the form that %j asks for', async (flags, input, sent) => {
  await register(flags, input);
  expect(eximbay.requests.map(({ headers }) => headers.apikey ?? headers.authorization)).toEqual(sent);
});

test("register tries a type's other spelling when Eximbay refuses the first under HTTP 200", async () => {
  eximbay.answer = (request) => (request.body.includes('SUBMALL') ? [200, { rescode: 'E001' }] : granted(request));
  expect((await register(['--json'])).json().map(({ type }) => type)).toEqual([
    'PAYOUT_REVIEW_COMPLETE',
    'PAYOUT_REMITTANCE_COMPLETE',
  ]);
});

test('register reports a refusal in one line that repeats no credential', async () => {
  eximbay.answer = (request) =>
    request.method === 'GET'
      ? granted(request)
      : [401, { rescode: 'E9', resmsg: 'bad T0KEN of\napi-key YXBpLWtleQ==' }];
  expect(await register()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^payhook: [^\n]*\(HTTP 401 E9 bad … of … …\)\. Try --bearer[^\n]*\n$/),
  });
  expect(posts()).toHaveLength(1);
});

test('register does not follow a redirect with the key', async () => {
  eximbay.answer = () => [307, '<html>', { location: '/elsewhere' }];
  expect((await register()).stderr).toContain('gave no token (HTTP 307)');
  expect(eximbay.requests).toHaveLength(1);
});

test('register needs no key for a dry run, and sends nothing in a dry run or for a URL that Eximbay would refuse', async () => {
  expect((await register(['--dry-run', '--json'], '')).json()).toMatchObject(
    Array(2).fill({ url: HOOK, registered: false }),
  );
  expect((await register(['--url', 'http://shop.example'])).stderr).toContain('only takes https');
  expect((await register(['--url', HOOK.padEnd(256, 'x')])).stderr).toContain('255 characters');
  expect(eximbay.requests).toEqual([]);
});

test.each([
  [[], 'https://pgonline-test.eximbay.com/'],
  [['--production'], 'https://pgonline.eximbay.com/'],
])('a dry run of register with %j names the host', async (flags, host) => {
  expect((await runHere(['register', 'eximbay', '--url', HOOK, '--dry-run', ...flags])).stdout).toContain(
    `POST ${host}`,
  );
});
