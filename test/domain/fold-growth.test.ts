import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { timeAt } from '../support/payloads';
import { amend, auth, cancel, capture, failure, NO_ID, notice, refund, setCaptured } from './facts';

const mixed = (n) => [
  auth(n, 5),
  capture(n, 5, { id: `C${n}` }),
  failure(n, null, { captureId: `P${n}` }),
  cancel(n + 1),
];

/** Every rule that compares two facts reads a date or an amount, so counting those counts the work with no clock. */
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
  ['the same, each of its own attempt', (n) => mixed(n).map((fact) => ({ ...fact, attempt: `A${n}` }))],
  ['the same under an amendment', (n) => [...mixed(n), setCaptured(n, 5)]],
  ['refunds and failures with no id', (n) => [refund(n, n + 1, 'refunded', NO_ID), refund(n, 9999, 'failed', NO_ID)]],
  [
    'notices that end a stage',
    (n) => [notice(n, 'open', { stage: 2 }), notice(n, 'lost', { stage: 3, endsStage: 'current' })],
  ],
  [
    'wins and reopenings',
    (n) => [notice(null, 'won', { respondBy: timeAt(n) }), notice(null, 'open', { respondBy: timeAt(9000 + n) })],
  ],
  [
    'amended disputes',
    (n) => [notice(n, 'open', { id: `D${n}` }), amend(n, { sets: 'dispute', id: `D${n}`, state: 'won', seen: [] })],
  ],
])('four times as many %s take about four times the work', (_, factsOf) => {
  expect(workOf(200, factsOf) / workOf(50, factsOf)).toBeLessThan(5);
});
