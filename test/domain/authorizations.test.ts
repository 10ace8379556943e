import { DECLINED, ebp } from '../support/payloads';
import { expectOrderFrom } from './events';
import { auth, capture, failure, orderOf } from './facts';

test.each([
  ['a failed capture ends the authorization', [auth(1, 50), capture(2, 50, { state: 'failed' })], { status: 'failed' }],
  [
    'an undated failure does not end a dated authorization',
    [auth(1, 50), failure(null, null)],
    { status: 'authorized' },
  ],
])('%s', (_, facts, expected) => expect(orderOf(facts)).toMatchObject(expected));

test('after an adjustment, a later authorization is taken for a retry only if it repeats the first amount', () => {
  const adjusted = [auth(1, 100), auth(2, 80, { adjusts: true })];
  for (const later of [[auth(3, 120)], [auth(3, 120), auth(4, 100)]])
    expect(orderOf([...adjusted, ...later]).authorized.amount).toBe('120.00');
});

describe('at EBP,', () => {
  const UNDATED_VOID = { eventType: 'PAYMENT_VOIDED', data: { orderNo: 'o' } };

  test.each([
    [
      'an authorization after a decline is live',
      [ebp.authorized('o', 900, 1, DECLINED), ebp.authorized('o', 900, 2)],
      { status: 'authorized', authorized: { amount: '9.00', currency: 'EUR' } },
    ],
    [
      'an authorization is live if it follows a decline within the same second',
      [ebp.authorized('o', 500, 10.1, DECLINED), ebp.authorized('o', 500, 10.9)],
      { status: 'authorized' },
    ],
    [
      'an authorization after a void is live',
      [ebp.authorized('o', 500, 1), ebp.voided('o', 0, 2), ebp.authorized('o', 700, 3)],
      { status: 'authorized', authorized: { amount: '7.00' } },
    ],
    [
      'a failure ends an authorization of the same time',
      [ebp.authorized('o', 900, 1), ebp.captured('o', null, 1, DECLINED)],
      { status: 'failed' },
    ],
    [
      'a void ends an authorization of the same second',
      [ebp.authorized('o', 900, 5), ebp.voided('o', null, 5)],
      { status: 'voided' },
    ],
    ['an undated void ends every authorization', [ebp.authorized('o', 500, 1), UNDATED_VOID], { status: 'voided' }],
  ])('%s', (_, bodies, expected) => expectOrderFrom('ebp', bodies, expected));
});
