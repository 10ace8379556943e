import { timeAt } from '../support/payloads';
import { amend, auth, cancel, capture, dispute, fact, failure, foldOrder, NO_ID, refund, setCaptured } from './facts';

const mixed = (n) => [
  auth(n, 5),
  capture(n, 5, { id: `C${n}` }),
  failure(n, null, { captureId: `P${n}` }),
  cancel(n + 1),
];

/**
 * Measures the work of a fold without a clock. Every rule that compares two facts parses a date or an amount, so the
 * number of those calls is a measure of the work.
 */
function workOf(count, factsOf) {
  const facts = Array.from({ length: count }, (_, n) => factsOf(n)).flat();
  const [{ parse }, toBigInt] = [Date, BigInt];
  let reads = 0;
  const counted = (read) => (text) => {
    reads++;
    return read(text);
  };
  [Date.parse, globalThis.BigInt] = [counted(parse), counted(toBigInt)];
  try {
    foldOrder(facts);
  } finally {
    [Date.parse, globalThis.BigInt] = [parse, toBigInt];
  }
  return reads;
}

test.each([
  ['captures, failures and voids', mixed],
  ['captures, failures and voids of separate attempts', (n) => mixed(n).map((fact) => ({ ...fact, attempt: `A${n}` }))],
  ['captures, failures and voids with amendments', (n) => [...mixed(n), setCaptured(n, 5)]],
  ['refunds and failures with no id', (n) => [refund(n, n + 1, 'refunded', NO_ID), refund(n, 9999, 'failed', NO_ID)]],
  [
    'dispute updates that end a stage',
    (n) => [dispute(n, 'open', { stage: 2 }), dispute(n, 'lost', { stage: 3, endsStage: 'current' })],
  ],
  [
    'wins and reopenings',
    (n) => [dispute(null, 'won', { respondBy: timeAt(n) }), dispute(null, 'open', { respondBy: timeAt(9000 + n) })],
  ],
  ['reversals', (n) => [dispute(n, 'lost', { id: `D${n}` }), fact('dispute_reversal', 999, 9, { id: `R${n}` })]],
  [
    'amended disputes',
    (n) => [dispute(n, 'open', { id: `D${n}` }), amend(n, { sets: 'dispute', id: `D${n}`, state: 'won', seen: [] })],
  ],
])('four times as many %s take about four times the work', (_, factsOf) => {
  expect(workOf(200, factsOf) / workOf(50, factsOf)).toBeLessThan(5);
});
