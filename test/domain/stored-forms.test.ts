import { messageWithEvent, readEventMessage } from '../../lambda/aws/log/event-message';
import { readFact, writeFact } from '../../lambda/domain/stored-forms';
import { paddle, STRIPE_VERSIONS, stripe } from '../support/more-payloads';
import { read } from '../support/reading';

const STORED = require('../released/0.2/facts.json').flatMap(({ events }) => events.flatMap(({ facts }) => facts));

test('each fact that version 0.2 stored is written and printed again with all its members', () => {
  expect(STORED.map(readFact).map(writeFact)).toMatchObject(STORED);
});

test('no member that has been renamed since version 0.2 reaches the fold under its stored name', () => {
  const memberNamesIn = (facts) => new Set(facts.flatMap(Object.keys));
  const lost = [...memberNamesIn(STORED)].filter((name) => !memberNamesIn(STORED.map(readFact)).has(name));
  expect(lost.sort()).toEqual(['beats', 'ends', 'paymentId', 'raisedAt', 'releases', 'reopens']);
});

test('a dispute update without a time is read as undated, although version 0.2 stored it as dated', () => {
  const stored = STORED.find(({ kind, stage }) => kind === 'dispute' && stage === 1);
  expect([stored, { ...stored, at: null }].map((fact) => readFact(fact).dated)).toEqual([true, false]);
});

test.each([
  [1, 'a refund that version 0.2 counts too', stripe('o').refund(1, 'succeeded', 1)],
  [3, 'a refund that may be a release', stripe('o', STRIPE_VERSIONS.old).refund(1, 'succeeded', 1)],
  [1, 'a dispute that is lost whole', stripe('o').booked(1, 'lost', [-10_000])],
  [3, 'a dispute that is lost in part', stripe('o').booked(1, 'lost', [-10_000, 1])],
  [3, 'a reversal', paddle('o').adjusted(1, 'chargeback_reverse', 'approved')],
])('a queue message of format %d carries %s, and is read back unchanged', (format, _, body) => {
  const event = read(body.event_id ? 'paddle' : 'stripe', body);
  const message = messageWithEvent(event, undefined).body;
  expect(JSON.parse(message).format).toBe(format);
  expect(readEventMessage(message).event).toMatchObject(event);
});
