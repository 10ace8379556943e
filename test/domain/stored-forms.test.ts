import { readFact, writeFact } from '../../lambda/domain/stored-forms';

const STORED = require('../released/0.2/facts.json').flatMap(({ events }) => events.flatMap(({ facts }) => facts));

test('each fact that 0.2 stored is written and printed again with all its members', () => {
  expect(STORED.map(readFact).map(writeFact)).toMatchObject(STORED);
});

test('and none of them reaches the fold under its stored name', () => {
  const namesIn = (facts) => new Set(facts.flatMap(Object.keys));
  const lost = [...namesIn(STORED)].filter((name) => !namesIn(STORED.map(readFact)).has(name));
  expect(lost.sort()).toEqual(['beats', 'ends', 'paymentId', 'raisedAt', 'releases', 'reopens']);
});
