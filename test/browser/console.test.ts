import { request } from 'node:http';
import { awsError } from '../support/answers';
import { eventually } from '../support/built';
import { useMockServer } from '../support/mock-server';
import { ebp, eximbay, eximpe } from '../support/payloads';
import { on, useStack } from '../support/test-stack';
import { useConsole } from './use-console';

const MARKUP = '<img src=x onerror="document.title=1">&#?/%';
const store = useMockServer(({ body }) => [body.includes('unheard') ? 500 : 200]);
const stack = useStack(() => ({ notify: { url: store.url } }));
let served;
let url;
let page;

const { open, shows, rows, section } = useConsole(stack, (opened) => {
  ({ page, url, served } = opened);
});
const rowCount = (count) => eventually(async () => (await rows()).length === count);

test('an empty stack says so in each section, and a new event shows without a reload', async () => {
  for (const [hash, text] of [
    ['orders', 'No orders yet'],
    ['attention', 'Nothing needs attention'],
    ['events', 'No events yet'],
  ]) {
    await open(hash);
    await shows(text);
  }
  await stack.deliver('eximpe', eximpe.paid('A', 50, 1));
  await rowCount(1);
  expect((await rows())[0]).toMatch(/PAYMENT_SUCCESSFUL\s+eximpe\s+A\s/);
});

test('filters narrow the list and make a link that can be shared', async () => {
  await stack.deliver('eximpe', eximpe.refunded([eximpe.entry('A', 'R1', 20)], 2));
  await stack.deliver('ebp', ebp.captured('B', 'ten'));
  await open('events');
  await rowCount(3);
  expect(await page.getByRole('img', { name: '3 events' }).getAttribute('aria-label')).toContain(
    '1 quarantined or failed',
  );
  await page.getByLabel('Source').selectOption('eximpe');
  await rowCount(2);
  await page.getByLabel('Type').fill('payment_refunded');
  await page.keyboard.press('Enter');
  await rowCount(1);
  await page.reload();
  await rowCount(1);
  expect([new URL(page.url()).hash, await page.getByLabel('Source').inputValue()]).toEqual([
    '#/events?source=eximpe&type=payment_refunded',
    'eximpe',
  ]);
  await page.getByLabel('Status').selectOption('failed');
  await shows('No event matches');
  await open('events?limit=2');
  await page.getByText('Show more').click();
  await rowCount(3);
});

test("the keyboard leads from the orders to an order's timeline, and on to an event's raw and normalized forms", async () => {
  await open('attention');
  await shows('Quarantined events');
  await page.keyboard.press('2');
  await page.getByRole('columnheader', { name: 'Refunded' }).waitFor();
  await rowCount(1);
  for (const key of ['j', 'Enter']) await page.keyboard.press(key);
  expect(await section('Timeline')).toMatch(/capture PAY1: 50\.00 INR.*refund R1 refunded: 20\.00 INR/s);
  expect(await page.locator('.totals').innerText()).toMatch(
    /Captured\s+50\.00 INR\s+Refund pending\s+0\.00 INR\s+Refunded\s+20\.00 INR/,
  );
  for (const key of ['j', 'j', 'Enter']) await page.keyboard.press(key);
  expect(await section('Raw')).toContain('"refund_id":"R1"');
  expect(await section('Normalized')).toContain('"amount": "20.00"');
});

test('the Attention page lists each kind of problem, with the nearest dispute deadline first', async () => {
  for (const [order, days] of [
    ['later', 9.5],
    ['sooner', 1.5],
  ]) {
    await stack.deliver(
      'eximpe',
      eximpe.dispute(order, 'NEW', { reply_before: new Date(Date.now() + days * 86_400_000).toISOString() }),
    );
  }
  await stack.deliver('ebp', ebp.refunded('unheard', 5));
  await eventually(async () => (await stack.depth(stack.deployment.outbox.deadLetters)) === 1);
  stack.intercept = on('consume', 'PutItem', awsError(400, 'AccessDeniedException'));
  await stack.deliver('ebp', ebp.captured('broken', '5'));
  await open('attention');
  expect(await section('Open disputes')).toMatch(/sooner.*1 day left.*later.*9 days left/s);
  expect(await section('Failed events')).toMatch(/broken.*AccessDeniedException/s);
  expect(await section('Failed events')).toContain(`payhook replay --status failed --local --data ${stack.data}`);
  expect(await section('Quarantined events')).toContain('data.capturedAmount');
  expect(await section('Undelivered')).toMatch(/unheard.*out of tries.*answered 500/s);
  expect(await section('Anomalies')).toMatch(/unheard.*amount paid is unknown/s);
  await page.getByRole('link', { name: 'Attention 6' }).waitFor();
});

test('the search box finds an order by its id or reference, and an event by its id', async () => {
  const { id } = await stack.deliver('eximpe', eximpe.paid('P-9', 80, 1, { merchant_reference_id: '주문 9' }));
  for (const [hash, text, found] of [
    ['attention', '주문 9', /P-9\s+주문 9\s+eximpe\s+paid/],
    ['sources', ' P-9 ', /P-9/],
    ['orders', id, /PAYMENT_SUCCESSFUL/],
  ]) {
    await open(hash);
    await page.getByLabel('Search').fill(text);
    await page.keyboard.press('Enter');
    expect(await section({ [id]: 'Event', '주문 9': 'Payments of' }[text] ?? 'Orders')).toMatch(found);
  }
  await page.keyboard.press('s');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('<b>nothing\n');
  await shows('No order id, reference, alias or event id is exactly <b>nothing');
});

test('the search box keeps the focus when the page finishes loading', async () => {
  const asked = new Promise((resolve) => page.route('**/api/stack*', resolve));
  await open('orders');
  await page.getByLabel('Search').fill('typed');
  await (await asked).continue();
  await page.locator('#stack:not(:empty)').waitFor({ state: 'attached' });
  await page.keyboard.type(' early\n');
  await shows('is exactly typed early');
});

test("the Attention page gives the command for each item, and an order's page shows an amendment as text, with the totals", async () => {
  await stack.deliver('eximpe', eximpe.dispute('$(id)', 'NEW'));
  await open('attention');
  await shows('payhook amend eximpe ORDER_ID --dispute CB1');
  expect(await section('Open disputes')).toContain(
    'payhook amend eximpe sooner --dispute CB1 --state OUTCOME --note WHY --local',
  );
  expect(await section('Anomalies')).toContain('payhook amend ebp unheard --captured AMOUNT');
  expect(await section('Quarantined events')).toMatch(/payhook dismiss \w{32} --note/);

  await stack.deliver('eximpe', eximpe.dispute('P-9', 'NEW'));
  await stack.cli(['amend', 'eximpe', 'P-9', '--dispute', 'CB1', '--state', 'lost', '--note', MARKUP]);
  await open('order?source=eximpe&id=P-9');
  expect(await section('Timeline')).toContain(`set dispute CB1 to lost: ${MARKUP}`);
  expect(await section('Timeline')).toContain('dispute CB1 open (NEW)');
  expect(await page.locator('.totals').innerText()).toMatch(
    /Disputed\s+0\.00 INR\s+Charged back\s+75\.00 INR\s+Net\s+5\.00 INR/,
  );
  expect(await page.locator('main img').count()).toBe(0);
});

test("a reference's payments show under their total, and each links to the others", async () => {
  for (const [order, amount] of [
    ['gift', 20],
    ['card', 30],
  ])
    await stack.deliver('eximpe', eximpe.paid(order, amount, 1, { merchant_reference_id: '1002' }));
  await open('search?text=1002');
  expect(await section('Payments of')).toMatch(/Captured\s+50\.00 INR.*Net\s+50\.00 INR.*card.*gift/s);
  await page.getByRole('link', { name: 'gift' }).click();
  expect(await section('Other payments')).toMatch(/card\s+1002/);
  await page.getByRole('link', { name: 'card' }).click();
  await page.getByRole('heading', { name: 'card', level: 1 }).waitFor();
});

test('the timeline marks a withdrawn amendment', async () => {
  const amend = (...flags) => stack.cli(['amend', 'eximpe', 'gift', ...flags, '--note', 'why', '--json']);
  const [{ timeline }] = (await amend('--refunded', '5')).json();
  await amend('--undo', timeline.at(-1).id);
  await open('order?source=eximpe&id=gift');
  expect(await section('Timeline')).toMatch(/set refunded to 5\.00 INR: why\s+withdrawn/);
});

test('a button copies each suggested command', async () => {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await open('attention');
  await page.getByRole('button', { name: 'Copy: payhook amend eximpe sooner' }).click();
  await shows('Copied');
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `payhook amend eximpe sooner --dispute CB1 --state OUTCOME --note WHY --local --data ${stack.data}`,
  );
});

test("an erased event's page says that the body is erased, and does not show it", async () => {
  const { id } = await stack.deliver('eximpe', eximpe.paid('erased', 1, 1, { email: 'jane@buyer.example' }));
  await stack.cli(['erase', id, '--yes']);
  await open(`event?id=${id}`);
  await shows('Its body has been erased');
  expect(await page.locator('main').innerText()).not.toContain('jane');
});

test('each source shows its health, and a held forgery shows under Attention without its body', async () => {
  await stack.post('ebp', MARKUP, { key: 'a stranger' });
  await open('attention');
  expect(await section('Held deliveries')).toMatch(
    /ebp.*Not signed with the stored key.*127\.0\.0\.1.*payhook readmit --local/s,
  );
  await page.keyboard.press('4');
  await shows('Last real delivery');
  expect(await rows()).toEqual([
    expect.stringMatching(/^ebp\s+EBP\s+refusing\s+20\d\d-.*1 Not signed/s),
    expect.stringMatching(/^eximbay\s+Eximbay\s+unproven\s+none yet\s+none/),
    expect.stringMatching(/^eximpe\s+EximPe\s+delivering\s+20\d\d-/),
  ]);
  expect(await page.locator('main img').count()).toBe(0);
});

test("a provider's markup stays text, in links too", async () => {
  await stack.deliver('eximbay', eximbay.chargeback(MARKUP, { chargeback_reason: `${MARKUP}\u202e` }));
  await open('events');
  await page.getByRole('link', { name: MARKUP }).click();
  expect(await section('Disputes')).toContain(`${MARKUP}\\u202e`);
  expect(await page.locator('h1').innerText()).toBe(MARKUP);
  await page.getByRole('link', { name: 'CHARGEBACK' }).click();
  expect(await section('Raw')).toContain('<img src=x');
  expect(await page.locator('main img').count()).toBe(0);
});

test("the console follows the system's dark mode, and remembers the user's choice of theme", async () => {
  const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  await open('events');
  expect(await brightness()).toBeGreaterThan(200);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await brightness()).toBeLessThan(50);
  await page.getByRole('button', { name: 'Light / dark' }).click();
  await page.reload();
  expect(await brightness()).toBeGreaterThan(200);
});

test('the console refuses a foreign Host, another site and any write, and sets a content security policy', async () => {
  const ask = (options) =>
    new Promise((resolve) => request(`${url}/api/events`, options, (reply) => resolve(reply.resume())).end());
  const refused = [
    { headers: { host: `shop.example:${new URL(url).port}` } },
    { headers: { 'sec-fetch-site': 'cross-site' } },
    { method: 'POST' },
  ];
  expect((await Promise.all(refused.map(ask))).map(({ statusCode }) => statusCode)).toEqual([403, 403, 405]);
  expect((await ask({})).headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
});

test('the page explains the error when a link is wrong and when the console has stopped', async () => {
  await open('order?source=ebp&id=nope');
  await shows('There is no order nope of ebp');
  await open('events');
  await page.getByRole('alert').waitFor({ state: 'hidden' });
  await shows('CHARGEBACK');
  expect((await served.stop()).code).toBe(0);
  await shows('The console is not answering');
  expect((await rows()).length).toBeGreaterThan(0);
});
