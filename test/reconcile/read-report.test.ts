import { strToU8, unzipSync, zipSync } from 'fflate';
import writeWorkbook from 'write-excel-file/node';
import { built, native } from '../support/built';
import { csv, settlement } from './sample-reports';

const { readReport } = built('lib/reconcile/report/read-report');
const { formatAmount } = built('lambda/domain/money');

/** Gives each row as `line id currency captured/refunded`, or as its line and its problem. */
async function read(content, options) {
  const { rows } = await readReport(Buffer.from(content), { path: 'f.csv', ...options });
  const amount = (units) => (units === undefined ? '' : formatAmount(units, 0));
  return rows.map(({ line, orderId, reference, currency = '-', captured, refunded, problem }) =>
    problem
      ? `${line} ${problem}`
      : `${line} ${orderId ?? reference} ${currency} ${amount(captured)}/${amount(refunded)}`,
  );
}

const workbook = (...sheets) => writeWorkbook(sheets.map((data, n) => ({ sheet: `S${n}`, data }))).toBuffer();
function edited(bytes, from, to) {
  const files = unzipSync(Uint8Array.from(bytes));
  const name = 'xl/worksheets/sheet1.xml';
  const text = Buffer.from(files[name]).toString();
  expect(text).toMatch(from);
  return zipSync({ ...files, [name]: strToU8(text.replace(from, to)) });
}
const column = (...amounts) => csv([['reference', 'captured'], ...amounts.map((amount, n) => [`r${n}`, amount])], ';');
const amountsIn = async (...args) => (await read(...args)).map((row) => /(\S*)\/$/.exec(row)?.[1] ?? 'unreadable');

describe('in a table as people save it,', () => {
  const ROWS = [
    ['OrderID', 'CURRENCY', 'Buyer', 'Captured'],
    ['Ö-1', 'eur', '"A ""b""\nc, d; e"', '12.50'],
    ['B', 'EUR', 'x', '7'],
  ];
  const text = csv(ROWS);
  test.each([
    ['UTF-8 and commas', text],
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16 and tabs', Buffer.from(`\ufeff${csv(ROWS, '\t')}`, 'utf16le')],
    ['big-endian UTF-16 and no byte-order mark', Buffer.from(text, 'utf16le').swap16()],
    ['Windows-1252 and semicolons', Buffer.from(csv(ROWS, ';'), 'latin1')],
    ['bars and bare carriage returns', csv(ROWS, '|').replace(/\r?\n/g, '\r')],
    ['a separator after each row', text.replace(/(?<=\d)\r/g, ',\r')],
    ['a labelled total', `${text}\n,,,\nTotal:,,,"19,5"\n`],
    ['a total with no label', `${text},,,19.50\n`],
    ['a repeated header', text + csv(ROWS.slice(0, 1))],
  ])('the rows are read from a file with %s', async (_, content) => {
    expect(await read(content)).toEqual(['2 Ö-1 EUR 12.5/', '4 B EUR 7/']);
  });

  test("CP949 is read, with a syllable that EUC-KR lacks, a title row and the won's signs", async () => {
    const bytes = native('iconv-lite').encode(
      '3월 매출\n\n주문번호,결제금액\n똠1,"15,000원"\n2,"\\2,000"\n합계,"17,000"\n',
      'cp949',
    );
    const options = { column: ['reference=주문번호', 'captured=결제금액'], currency: 'KRW' };
    expect(await read(bytes, options)).toEqual(['4 똠1 KRW 15000/', '5 2 KRW 2000/']);
  });

  test('any other encoding is read if --encoding names it', async () => {
    const bytes = native('iconv-lite').encode(
      csv([
        ['reference', 'captured'],
        ['Заказ', 1],
      ]),
      'koi8-r',
    );
    expect(await read(bytes, { encoding: 'koi8-r' })).toEqual(['2 Заказ - 1/']);
  });

  test("a cell's protective wrapping is removed, and refunds may all be negative", async () => {
    const rows = [
      ['reference', 'captured', 'refunded'],
      ['"=""007"""', 5, -1],
      ["'-x", '', '(2.00)'],
    ];
    expect(await read(csv(rows))).toEqual(['2 007 - 5/1', '3 -x - /2']);
  });

  test.each([
    ['1.83E+15,EUR,5', /rounded the id/],
    ['A,EUR,1,234.50', /more cells than the header/],
    ['A,EUR', /ends before its amounts/],
    [',EUR,5', /names no order/],
    ['A,EUR,12k', /"12k" is no amount/],
    ['A,EUR,#N/A', /is no amount/],
    ['A,USD,€5', /an amount is in EUR, and the row in USD/],
    ['A,$,5', /no currency code/],
    [',Suma Lee,5', /names no order/],
  ])('the row %s is unreadable', async (row, reason) => {
    const rows = await read(`orderId,currency,captured\n${row}\nB,EUR,1\n`);
    expect(rows).toEqual([expect.stringMatching(reason), '3 B EUR 1/']);
  });
});

describe('to keep a wrong amount from being read,', () => {
  test.each([['A,"Big" Joe,"Berlin",750,4.90\n'], ['A,Jo,Bonn,75']])(
    'the row %j is unreadable because it has too few cells',
    async (row) => {
      expect(await read(`orderId,name,city,captured,shipping\n${row}`)).toEqual([expect.stringMatching(/fewer cells/)]);
    },
  );

  test.each([
    ['x,Zusammen,30', 2],
    ['Total for March,2,30', 2],
    ['x,A3,30', 3],
  ])('a file with rows of 10 and 20 and the last row %s has %d orders', async (row, count) => {
    expect(await read(`note,orderId,captured\nx,A1,10\nx,A2,20\n${row}\n`)).toHaveLength(count);
  });

  test('a second table is refused', async () => {
    await expect(read('orderId,captured,fee\nA,3,1\norderId,fee,captured\nB,1,3\n')).rejects.toThrow(
      'Line 3 begins another table',
    );
  });

  test.each([
    ['USD', '$ US$ usd', '£ ¥ R$ kr'],
    ['CAD', '$ C$ CA$', 'US$'],
    ['KRW', '₩ 원 \\', '$'],
    ['INR', '₹ Rs.', 'Fr.'],
  ])('%s accepts the signs %s, and refuses %s', (currency, right, wrong) => {
    const { signFits } = built('lib/reconcile/table/cells');
    expect(`${right} ${wrong}`.split(' ').filter((sign) => signFits(sign, currency))).toEqual(right.split(' '));
  });
});

describe('when amounts are read,', () => {
  test.each([
    [
      ['1,234.50', '1,234', '$7', '-$1,200.00', '.11', '12,34,567.5'],
      ['1234.5', '1234', '7', '-1200', '0.11', '1234567.5'],
    ],
    [
      ['1.234,50 €', '1.234', '1 234,5', '15,00-', 'EUR 7', '-'],
      ['1234.5', '1234', '1234.5', '-15', '7', '0'],
    ],
    [
      ["1'234.50", 'Rs. 5.50', '19.990000000000002', '0.123456789012345678'],
      ['1234.5', '5.5', '19.99', '0.123456789012345678'],
    ],
    [
      ['1.50', '2.50', '3,50'],
      ['1.5', '2.5', 'unreadable'],
    ],
    [
      ['0.500', '1.234'],
      ['0.5', '1.234'],
    ],
  ])('the column %j is read as %j', async (cells, amounts) => {
    expect(await amountsIn(column(...cells))).toEqual(amounts);
  });

  test('a column that stays ambiguous is refused, unless --decimal decides', async () => {
    await expect(read(column('5', '1.500'))).rejects.toThrow(/"1.500" on line 3 may have three decimals.*--decimal/);
    await expect(read(column('1.50', '1,50'))).rejects.toThrow(/like 1.50 and like 1,50/);
    const decided = await Promise.all(['.', ','].map((decimal) => amountsIn(column('1.500'), { decimal })));
    expect(decided).toEqual([['1.5'], ['1500']]);
  });

  test("another column, a currency with no decimals or the provider's own form decides an ambiguous mark", async () => {
    expect(await read('reference,captured,refunded\nA,1.234,0.000\n')).toEqual(['2 A - 1.234/0']);
    expect(await amountsIn(column('1.500'), { currency: 'JPY' })).toEqual(['1500']);
    const { rows } = await readReport(Buffer.from(csv(settlement(['A', 'Settled', '', '1.500']))), {});
    expect(formatAmount(rows[0].movement.units, 0)).toBe('1.5');
  });
});

describe('a workbook', () => {
  const ROWS = [
    [],
    [],
    [],
    [null, 'orderId', 'captured'],
    [null, 1001, 0.1 + 0.2],
    [null, '007', '1,50'],
    [null, 'C', 1.234],
  ];

  test('is read from the sheet that has the columns, wherever they start', async () => {
    expect(await read(await workbook([['A cover']], ROWS))).toEqual(['5 1001 - 0.3/', '6 007 - 1.5/', '7 C - 1.234/']);
  });

  test('needs --sheet if two sheets have the columns', async () => {
    const bytes = await workbook(ROWS, ROWS.slice(0, 5));
    await expect(read(bytes)).rejects.toThrow('Several sheets have these columns: S0, S1');
    expect(await read(bytes, { sheet: 's1' })).toHaveLength(1);
  });

  test.each([
    ['a rounded id has an unreadable row', /<v>1001</, '<v>1834567890123450<', /^5 .*rounded the id/],
    ['an intact 16-digit id keeps all its digits', /<v>1001</, '<v>1834567890123456<', /^5 1834567890123456 /],
    [
      'a formula that failed has an unreadable row',
      /<c r="C5".*?<\/c>/,
      '<c r="C5" t="e"><f>X()</f><v>#N/A</v></c>',
      /^5 .*is no amount/,
    ],
    [
      'a formula that was never calculated has an unreadable row',
      /<c r="C5".*?<\/c>/,
      '<c r="C5"><f>1+1</f></c>',
      /^5 .*is no amount/,
    ],
  ])('with %s', async (_, from, to, first) => {
    expect((await read(edited(await workbook(ROWS), from, to)))[0]).toMatch(first);
  });

  test('that would not fit in memory is refused', async () => {
    const bytes = await workbook(ROWS);
    await expect(read(edited(bytes, /r="C7"/, 'r="XFD1048576"'))).rejects.toThrow(/spans more than/);
    // Byte 22 of a zip archive starts the unpacked size that its first entry declares.
    const oversized = Buffer.from(edited(bytes, /C7/, 'C7'));
    oversized.writeUInt32LE(301e6, 22);
    await expect(read(oversized)).rejects.toThrow(/unpacks to more than 300 MB/);
  });
});

test.each(
  [
    ['', /is empty/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old \.xls.*Save it as \.xlsx/],
    ['%PDF-1.7', /a PDF\. Export/],
    [Buffer.from('1f8b0800', 'hex'), /gzip/],
    ['<html><table>', /web page/],
    [zipSync({ 'a.csv': strToU8('a,b') }), /no whole \.xlsx/],
    ['orderId,captured\n', /no row with/],
    [csv(settlement(['', 'Fee', '', '1'])), /Adyen's settlement details, but it has no row with/],
    ['orderId,captured,Captured\nA,1,2\n', /two columns called/],
    ['orderId,captured\nA,"1\nB,2\n', /Line 2 opens a quote/],
    [`orderId,captured\n${'\n'.repeat(1_000_200)}`, /more than 1,000,000 rows/],
    [
      'Sales\nOrder No,Date,Total\n1,,2\n',
      /line 2, are:\n {2}Order No \| Date \| Total.*f.csv --column "reference=Order No" --column captured=Total --currency CODE/s,
    ],
  ].map(([content, message]) => [message, content]),
)('a file that cannot be used is refused with a message that matches %s', async (message, content) => {
  const error = await read(content).catch((thrown) => thrown);
  expect([error.constructor.name, error.message]).toEqual(['UsageError', expect.stringMatching(message)]);
});

test('a parsed row does not keep a cell that identifies a buyer', async () => {
  const { rows } = await readReport(Buffer.from('orderId,email,captured\nA,jo@buyer.example,1\n'), {});
  expect(Object.values(rows[0]).join()).not.toContain('buyer');
});
