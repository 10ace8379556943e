import { explainReading } from '../../../lib/operator/events/explain-reading';
import { acme, acmeDescription } from '../../support/acme';
import { toBytes } from '../../support/payloads';

const rule = (when, effect = 'void') => ({ when, effect, order: 'data.order' });
const rules = [
  rule({ kind: 'other' }),
  rule({ kind: 'void', 'data.state': ['done', 'over'] }),
  rule({ kind: 'slow' }, 'processing'),
];
const explain = (body, outcome) =>
  explainReading(acmeDescription('acme', { rules }), { bytes: toBytes(body), charset: null }, { outcome });

test.each([
  [
    acme('void', 'o', 1, 1, { state: 'open' }),
    'The nearest, rules[1] (void), wants data.state to be done or over, and the body has OPEN.',
  ],
  [acme('void', 'o', 1), 'wants data.state to be done or over, and the body has nothing there.'],
  [acme('slow', 'o', 1), 'rules[2] (processing) matches, but counts only where the source has "processing": true.'],
])('the explanation of a logged body says why its nearest rule did not apply (%#)', (body, text) => {
  expect(explain(body, 'logged')).toEqual([expect.stringContaining(text)]);
});

test('the explanation warns of an id path or a time path that finds no value', () => {
  expect(explain(acme('other', 'o', 1), 'applied')).toEqual([]);
  expect(explain({ kind: 'other', event: {} }, 'applied')).toEqual([
    expect.stringContaining('the id path event leads nowhere'),
    expect.stringContaining('the time path sent leads nowhere'),
  ]);
});
