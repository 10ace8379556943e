import { csvCell } from '../../lib/cli/csv';

test.each(['000123', '12345678901234567890', '1E5', '1-2', 'MAR1', '2 Sep', '10:30 PM', '$5', '-5', 'true'])(
  'for Excel, %s is kept as text',
  (id) => expect(csvCell(id, { excel: true })).toBe(`"=""${id}"""`),
);

test.each([
  ['ORD_1', {}, 'ORD_1'],
  ['주문-1', {}, '주문-1'],
  ['2026-06-01T00:00:00.000Z', {}, '2026-06-01T00:00:00.000Z'],
  ['=1+1', {}, "'=1+1"],
  ['1"&A1&"', {}, '"1""&A1&"""'],
  ['-640.00', { numeric: true }, '-640.00'],
  ['90071992547409.93', { numeric: true }, '"=""90071992547409.93"""'],
])('for Excel, %s with the options %j is written as %s', (text, options, cell) => {
  expect(csvCell(text, { ...options, excel: true })).toBe(cell);
});

test("in plain CSV a negative total stays a number, and a provider's text does not", () => {
  expect([csvCell('-5', { numeric: true }), csvCell('-5'), csvCell('007')]).toEqual(['-5', "'-5", '007']);
});
