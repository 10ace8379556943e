import fc from 'fast-check';
import { PROVIDERS } from '../../lambda/providers/registry';
import { DECLINED, ebp, eximbay, eximpe, timeAt, withBytes } from '../support/payloads';
import { read, SEED } from '../support/reading';

const meaning = ({ id: _, ...rest }) => rest;
const factsOf = (event) => event.orders.flatMap(({ facts }) => facts);

/** Returns the body with each leaf passed through `change`. */
const respell = (body, change) =>
  JSON.parse(JSON.stringify(body), (key, value) => (value && typeof value === 'object' ? value : change(value, key)));
const utf16 = (text) => Buffer.from(text, 'utf16le');
const WORDS = /type|status|currency/i;

function respellTimes(write) {
  return (body) =>
    respell(body, (value) => {
      if (/^\d{8}$/.test(value)) return write(new Date(`${value.replace(/(....)(..)(..)/, '$1-$2-$3')}T00:00+09:00`));
      return /^\d{4}-\d\d-\d\d[ T]/.test(value) ? write(new Date(`${value.slice(0, 19).replace(' ', 'T')}Z`)) : value;
    });
}

const VARIANTS = {
  'a byte-order mark': (body) => `\uFEFF${JSON.stringify(body)}`,
  'tabs and CRLF': (body) => ` ${JSON.stringify(body, null, '\t').replaceAll('\n', '\r\n')}\r\n`,
  'UTF-16LE with a mark': (body) => utf16(`\uFEFF${JSON.stringify(body)}`),
  'UTF-16BE without a mark': (body) => utf16(JSON.stringify(body)).swap16(),
  'escapes for all that is not ASCII': (body) =>
    JSON.stringify(body).replace(/[^ -~]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`),
  'lower-case words': (body) => respell(body, (value, key) => (WORDS.test(key) ? value.toLowerCase() : value)),
  'padded words': (body) => respell(body, (value, key) => (WORDS.test(key) ? ` ${value} ` : value)),
  'numbers as strings': (body) => respell(body, (value) => (typeof value === 'number' ? String(value) : value)),
  'strings as numbers': (body) => JSON.stringify(body).replace(/"(\d+(?:\.\d+)?)"/g, '$1'),
  'amounts with more zeros': (body) =>
    respell(body, (value, key) => (/amount/i.test(key) ? Number(value).toFixed(4) : value)),
  'amounts with an exponent': (body) =>
    respell(body, (value, key) => (/amount/i.test(key) ? Number(value).toExponential() : value)),
  'times in epoch milliseconds': respellTimes((date) => date.getTime()),
  'times in epoch seconds': respellTimes((date) => String(date.getTime() / 1000)),
  'times as in HTTP': respellTimes((date) => date.toUTCString()),
  'times in India': respellTimes((date) =>
    new Date(date.getTime() + 19_800_000).toISOString().replace('Z', '000+05:30'),
  ),
  'unknown fields': (body) => ({ ...body, extra: { deep: [null] }, constructor: 1 }),
};

const samples = Object.entries(PROVIDERS).flatMap(([provider, { samples, defaults: settings }]) =>
  Object.entries(samples).map(([name, make]) => [
    provider,
    name,
    make({ orderId: '4711', at: new Date(timeAt(0)), settings }),
  ]),
);

describe.each(samples)("%s's sample %s", (provider, name, body) => {
  test('is read the same in every spelling', () => {
    const clean = meaning(read(provider, body));
    expect(clean.outcome).toBe(name === 'payout' ? 'logged' : 'applied');
    for (const [variant, write] of Object.entries(VARIANTS))
      expect([variant, meaning(read(provider, write(body)))]).toEqual([variant, clean]);
  });

  test('with any value in any field gives an event and no exception', () => {
    fc.assert(
      fc.property(fc.nat(14), fc.jsonValue({ maxDepth: 2 }), (place, junk) => {
        let seen = 0;
        const event = read(
          provider,
          JSON.stringify(body, (_, value) => (seen++ === place ? junk : value)),
        );
        expect(event.reason !== null).toBe(event.outcome === 'quarantined');
      }),
      SEED,
    );
  });
});

test('any bytes in any charset are quarantined with a reason', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.constantFrom(null, 'euc-kr', 'utf-16', 'klingon'), (bytes, charset) => {
      expect(read('eximbay', Buffer.from(bytes), { charset })).toMatchObject({
        outcome: 'quarantined',
        type: null,
        reason: expect.any(String),
      });
    }),
    SEED,
  );
});

describe('in a body that is not plain ASCII,', () => {
  const withReason = (hex) => withBytes(eximbay.chargeback('o', { chargeback_reason: '§' }), hex);

  test.each([
    ['bbf3c7b0', 'euc-kr', '상품'],
    ['bbf3c7b0', 'ms949', '상품'],
    ['80e9', 'windows-1252', '€é'],
    ['ec8381ed9288', 'euc-kr', '상품'],
  ])('the bytes %s that are declared as %s are read as %s', (hex, charset, reason) => {
    expect(factsOf(read('eximbay', withReason(hex), { charset }))).toMatchObject([{ reason }]);
  });

  test.each([
    [null, /not valid UTF-8/],
    ['utf-8', /not valid utf-8/],
    ['klingon', /charset klingon/],
  ])('EUC-KR bytes that are declared as %s are quarantined', (charset, reason) => {
    expect(read('eximbay', withReason('bbf3c7b0'), { charset }).reason).toMatch(reason);
  });
});

const captured = (more) => ebp.captured('o', 100, 0, more);

test.each([
  ['ebp', captured({ capturedAmount: null }), 'data.capturedAmount is missing'],
  ['ebp', captured({ capturedAmount: -1 }), 'data.capturedAmount is negative'],
  ['ebp', captured({ capturedAmount: '10.5' }), 'data.capturedAmount has a fraction of a minor unit'],
  ['ebp', captured({ capturedAmount: '1,250' }), 'data.capturedAmount is not a plain decimal number'],
  [
    'ebp',
    captured({ currencyCode: 'ZZZ', exponent: null }),
    'data.currencyCode is an unknown currency with no exponent',
  ],
  ['ebp', captured({ exponent: 2.5 }), 'data.exponent is not a whole number from 0 to 18'],
  ['ebp', captured({ capturedAt: '2026-02-30T00:00:00Z' }), 'data.capturedAt is an impossible date or time'],
  ['ebp', { ...captured(), eventTime: '03/04/2026' }, 'eventTime is not a date or time in a spelling with one reading'],
  ['ebp', { ...captured({ capturedAt: null }), eventTime: null }, 'data.capturedAt is missing, and so is eventTime'],
  ['ebp', captured({ orderNo: '가'.repeat(171) }), 'data.orderNo is longer than 512 bytes'],
  ['ebp', captured({ orderNo: '\ud800' }), 'data.orderNo is not valid Unicode'],
  ['ebp', { ...captured(), data: 'x' }, 'data is not a JSON object'],
  ['ebp', { data: {} }, 'eventType is missing'],
  ['ebp', '[]', 'the body is not a JSON object'],
  ['ebp', JSON.stringify(captured()).replace('{', '{"x":{"y":1,"y":2},'), 'x.y is a repeated key with two values'],
  [
    'ebp',
    JSON.stringify(captured()).replace('"orderNo"', '"capturedAmount":1,"orderNo"'),
    'data.capturedAmount is a repeated key with two values',
  ],
  ['eximpe', eximpe.paid('o', 0.001), 'data.amount has a fraction of a minor unit'],
  ['eximpe', eximpe.paid('o', 1, 0, { currency: 'usd' }), "data.currency is not the source's currency, INR"],
  [
    'eximpe',
    eximpe.refundIs('LOST', eximpe.entry('o', 'R', 1)),
    'data.refunds[0].refund_status is not a refund status we know',
  ],
  [
    'eximpe',
    eximpe.refunded([eximpe.entry('o', 'R', null)]),
    'data.refunds[0].amount is missing, and so is refund_amount',
  ],
  [
    'eximpe',
    eximpe.refunded([eximpe.entry('o', 'R', 1, { refund_amount: 2 })]),
    'data.refunds[0].amount differs from refund_amount',
  ],
  ['eximpe', eximpe.refunded(null), 'data.refunds is missing'],
  ['eximbay', eximbay.chargeback('o', { currency: 'KRW' }), 'data.amount has a fraction of a minor unit'],
  [
    'eximbay',
    eximbay.chargeback('o', { chargeback_deadline: '20260631' }),
    'data.chargeback_deadline is an impossible date or time',
  ],
])('an invalid %s body is quarantined with its reason (%#)', (provider, body, reason) => {
  const event = read(provider, body);
  expect(event).toMatchObject({ outcome: 'quarantined', reason });
  expect(factsOf(event)).toEqual([]);
});

test('an entry that is null or has a repeated key leaves the rest of its batch readable', () => {
  const entries = [eximpe.entry('a', 'twice', 1), null, eximpe.entry('b', 'R2', 2)];
  const event = read('eximpe', JSON.stringify(eximpe.refunded(entries)).replace('"twice"', '"R0","refund_id":"R1"'));
  expect(event.reason).toBe('data.refunds[0].refund_id is a repeated key with two values; data.refunds[1] is missing');
  expect(event.orders).toMatchObject([
    { orderId: 'a', facts: [] },
    { orderId: 'b', facts: [{ amount: '2.00' }] },
  ]);
});

test('an Eximbay list of chargebacks is a batch, and has the latest report date in Korean time', () => {
  const data = [eximbay.entry('a', { chargeback_report_date: '20260607' }), eximbay.entry('b')];
  expect(read('eximbay', { type: 'CHARGEBACK', data })).toMatchObject({
    occurredAt: '2026-06-06T15:00:00.000Z',
    orders: [{ orderId: 'a' }, { orderId: 'b', facts: [{ respondBy: '2026-06-25T15:00:00.000Z' }] }],
  });
});

test("an event is read with its source's currency and time zone", () => {
  const event = read('eximpe', eximpe.paid('o', 1.005), { currency: 'KWD', timeZone: 'Asia/Kolkata' });
  expect(factsOf(event)).toMatchObject([{ amount: '1.005', currency: 'KWD', at: '2026-05-31T18:30:00.000Z' }]);
});

test.each([
  [
    'eximpe',
    eximpe.event('PAYMENT_SETTLED', { details: [{ order_id: 'a' }, { order_id: 7 }, { order_id: 'a' }] }),
    'logged',
    ['a', '7'],
  ],
  ['eximpe', eximpe.refunded([]), 'logged', []],
  ['ebp', { eventType: 'PAYMENT_METHOD_CREATED', data: null }, 'logged', []],
  ['ebp', ebp.requested(' o ', null, 0, DECLINED), 'applied', [' o ']],
])(
  'an %s body that changes no order still lists the orders that it is about (%#)',
  (provider, body, outcome, orderIds) => {
    expect(read(provider, body)).toMatchObject({
      outcome,
      orders: orderIds.map((orderId) => ({ orderId, facts: [] })),
    });
  },
);

test.each([{ paymentStatus: 'fail' }, { resultCode: 'EBP-C-0009' }, { resultCode: 9 }])(
  'an EBP capture is a failure if its only sign of that is %j',
  (mark) => {
    expect(factsOf(read('ebp', captured(mark)))).toMatchObject([{ kind: 'failure' }]);
  },
);
