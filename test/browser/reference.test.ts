import { stripe } from '../support/more-payloads';
import { DECLINED, ebp, eximbay, eximpe, SOURCES } from '../support/payloads';
import { useStack } from '../support/test-stack';
import { useConsole } from './use-console';

const MARKUP = '<img src=x onerror="document.title=1">$(id)';
const stack = useStack({
  sources: {
    ...SOURCES,
    sandbox: { provider: 'ebp', live: false },
    stripe: { provider: 'stripe' },
    twin: { provider: 'stripe' },
  },
});
let page;
const { open, shows, rows, section } = useConsole(stack, (opened) => {
  ({ page } = opened);
});

const inTestMode = (event) => ({ ...event, livemode: false });

async function amend(...args) {
  expect((await stack.cli(['amend', ...args, '--note', 'why'])).code).toBe(0);
}

/** Opens a reference's page afresh, and returns the text of its first card. */
async function available(reference) {
  await page.goto('about:blank');
  await open(`search?${new URLSearchParams({ text: reference })}`);
  return section('Available for');
}

test("a reference's page leaves test money out of what is available, marks it, and keeps it in the totals", async () => {
  await stack.deliver('ebp', ebp.captured('real', '5000'));
  await stack.deliver('ebp', ebp.requested('real', '500', 1));
  await stack.deliver('sandbox', ebp.captured('play', '3000'));
  await amend('ebp', 'real', '--reference', '1001');
  await amend('sandbox', 'play', '--reference', '1001');
  expect(await available('1001')).toMatch(/In EUR\s+45\.00 EUR\s+1 test payment is left out/);
  expect(await section('Payments of')).toMatch(/Net\s+80\.00 EUR/);
  expect(await section('Payments of')).toMatch(/play test\s+1001/);
  expect(await section('Payments of')).toMatch(/real\s+1001/);
});

test('the button copies a check command that runs once the amount is put in', async () => {
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await available('1001');
  await page.getByRole('button', { name: 'Copy: payhook check' }).click();
  await shows('Copied');
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  expect(copied).toBe(`payhook check 1001 --due AMOUNT --currency EUR --local --data ${stack.data}`);
  expect((await stack.cli(copied.replace('AMOUNT', '45.00').split(' ').slice(1))).stdout).toContain('Covered: 45.00');
});

test('an Eximbay order with only a chargeback shows its available amount as unknown', async () => {
  await stack.deliver('eximbay', eximbay.chargeback('1002'));
  expect(await available('1002')).toMatch(
    /In USD\s+unknown needs review\s+Nobody has reported how much 1002 of eximbay paid/,
  );
});

test('one Stripe payment under two sources gets a warning, and its figure needs a review', async () => {
  for (const source of ['stripe', 'twin']) await stack.deliver(source, stripe('pi_2').paid(1, { order_id: '1003' }));
  expect(await available('1003')).toMatch(
    /200\.00 EUR needs review\s+One payment may count twice: pi_2 of (stripe and pi_2 of twin|twin and pi_2 of stripe)/,
  );
});

test('an EximPe payment that names two order numbers needs a review until the shop sets the right one', async () => {
  await stack.deliver('eximpe', eximpe.paid('moved', 50, 1, { merchant_reference_id: '1004' }));
  await stack.deliver('eximpe', eximpe.paid('moved', 50, 2, { merchant_reference_id: '1005' }));
  expect(await available('1005')).toMatch(
    /50\.00 INR needs review\s+moved of eximpe has an anomaly that nobody has reviewed.*two order numbers.*amend --reference/,
  );
  await amend('eximpe', 'moved', '--reference', '1005');
  expect(await available('1005')).toMatch(/50\.00 INR\s+To decide/);
});

test("an order's timeline shows the reference that each event gave", async () => {
  await open('order?source=eximpe&id=moved');
  expect(await section('Timeline')).toMatch(/INR, reference 1004.*INR, reference 1005.*set the reference to 1005/s);
});

test('money in two currencies needs a review in both, and the command leaves the currency open', async () => {
  await stack.deliver('stripe', stripe('pi_eur').paid(1, { order_id: '1006' }));
  await stack.deliver('eximpe', eximpe.paid('rupees', 70, 1, { merchant_reference_id: '1006' }));
  const text = await available('1006');
  expect(text).toMatch(/100\.00 EUR needs review.*70\.00 INR needs review\s+A check in EUR or INR needs a review/s);
  expect(text).toContain('--currency CODE --local');
});

test('a reference stays text, and the command has it in quotes or as a placeholder', async () => {
  for (const [i, [reference, word]] of [
    ['주문 #7', '"주문 #7"'],
    ['--test', 'NUMBER'],
    [MARKUP, 'NUMBER'],
  ].entries()) {
    for (const source of ['stripe', 'twin'])
      await stack.deliver(source, stripe(`${MARKUP}${i}`).paid(1, { order_id: reference }));
    const text = await available(reference);
    expect(text).toContain(`Available for ${reference}`);
    expect(text).toContain(`count twice: ${MARKUP}${i} of`);
    expect(text).toContain(`payhook check ${word} --due AMOUNT`);
    expect(await page.locator('main img').count()).toBe(0);
  }
});

test('a reference with many warnings shows ten, and says that there are more', async () => {
  for (let i = 0; i < 6; i++) {
    await stack.deliver('ebp', ebp.refunded(`many${i}`, '5'));
    await amend('ebp', `many${i}`, '--reference', '1007');
  }
  expect(await available('1007')).toContain('There are more warnings');
  expect(await page.locator('.warning').count()).toBe(10);
});

test('every list of orders marks the test payments', async () => {
  const payment = stripe('pi_test');
  await stack.deliver('stripe', inTestMode(payment.paid(1, { order_id: '1001' })));
  await stack.deliver('stripe', inTestMode(payment.dispute(2, 'needs_response', 10_000, 'dp_1', 0)));
  await stack.deliver('sandbox', ebp.refunded('odd', '5'));
  await open('orders');
  await shows('pi_test');
  const marked = (await rows()).flatMap((row) => /(\S+) test\s/.exec(row)?.[1] ?? []);
  expect(marked.sort()).toEqual(['odd', 'pi_test', 'play']);
  await open('attention');
  expect(await section('Open disputes')).toContain('pi_test test');
  expect(await section('Anomalies')).toContain('odd test');
  await open('search?text=odd');
  expect(await section('Orders')).toContain('odd test');
  await open('order?source=ebp&id=real');
  expect(await section('Other payments')).toContain('play test');
});

test("an order's page says when it was paid, whether it is test money and whether the shop has linked it", async () => {
  for (const [source, id, details] of [
    ['sandbox', 'play', /Paid at\s+2026-06-01 00:00:00\s+Test money\s+yes\s+Linked by the shop\s+yes/],
    ['eximbay', '1002', /Paid at\s+–\s+Test money\s+no\s+Linked by the shop\s+no/],
  ]) {
    await open(`order?source=${source}&id=${id}`);
    await page.getByRole('heading', { name: id, level: 1 }).waitFor();
    expect(await page.locator('.details').innerText()).toMatch(details);
    expect(await page.locator('.title').getByText('test', { exact: true }).count()).toBe(Number(source === 'sandbox'));
  }
});

test('a reference whose only payment was declined, with no currency, has nothing available', async () => {
  await stack.deliver('ebp', ebp.authorized('declined', undefined, 0, { ...DECLINED, currencyCode: undefined }));
  await amend('ebp', 'declined', '--reference', '1008');
  expect(await available('1008')).toMatch(/In any currency\s+nothing\s+To decide/);
});

test("a reference's page fits the width of a phone", async () => {
  await page.setViewportSize({ width: 375, height: 700 });
  await available('1006');
  await page.locator('#attention-count').waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});
