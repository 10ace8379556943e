import { BROKEN } from '../support/answers';
import { eximbay, signatureHeaders, withBytes } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const stack = useStack();

/** Builds a chargeback whose order id ends in 상품, in EUC-KR. GBK, KOI8-R and Latin-1 read other characters there. */
const korean = (name) =>
  withBytes(eximbay.chargeback(name, { order_id: `${name}§`, chargeback_reason: 'fraud' }), 'bbf3c7b0');

function post(body, charset) {
  const headers = { 'content-type': `application/json; charset=${charset}`, ...signatureHeaders('eximbay', body) };
  return stack.post('eximbay', body, { headers });
}

const ordersOf = async (name) =>
  (await stack.orders()).map(({ orderId }) => orderId).filter((id) => id.startsWith(name));

test('signed bytes that come again under another charset are the same event', async () => {
  const body = korean('again');
  const { id } = await post(body, 'euc-kr');
  for (const charset of ['gbk', 'koi8-r', 'latin1', 'klingon', 'euc-kr']) {
    expect(await post(body, charset)).toMatchObject({ result: 'duplicate', id });
  }
  await stack.drained();
  expect(await ordersOf('again')).toEqual(['again상품']);
  expect(await stack.post('eximbay', new TextDecoder('euc-kr').decode(body))).toMatchObject({
    result: 'duplicate',
    id,
  });
});

test('a body keeps its first charset even if its event was not stored, and a replay reads it the same way', async () => {
  const body = korean('torn');
  stack.intercept = on('verify', 'PutItem', ({ input }) => (input.Item.body ? BROKEN : undefined));
  expect((await post(body, 'euc-kr')).status).toBe(503);
  stack.intercept = () => undefined;
  const { id, result } = await post(body, 'gbk');
  expect([result, (await stack.processed(id)).orderIds]).toEqual(['accepted', ['torn상품']]);
  expect((await stack.cli(['replay', id])).stderr).toMatch(/changed 0 orders/);
});

test('a charset that cannot decode a body does not block a retry with one that can', async () => {
  const body = korean('second');
  expect((await post(body, 'klingon')).result).toBe('quarantined');
  const { id } = await post(body, 'euc-kr');
  expect(await stack.processed(id)).toMatchObject({ status: 'applied', orderIds: ['second상품'] });
});
