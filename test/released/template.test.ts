import { templateOf } from '../support/synthesis';
import { upgradeFaults } from './upgrade-faults';

// The local data folder is keyed by the same logical ids. If a test here fails, fix the code and not the test.

/** As CloudFormation gets it. A copy, and all of it made in the test's own realm, which strict equality needs. */
const asJson = (template) => JSON.parse(JSON.stringify(template));

const RELEASED = { plain: require('./template.json'), notify: require('./template-notify.json') };
const TODAY = {
  plain: templateOf(),
  notify: templateOf({ notify: { url: 'https://shop.example/hooks' } }),
  providers: templateOf(require('./0.2/template-providers.config.json')),
  'catch-up': templateOf(require('./0.3/template-providers.config.json')),
};
const faultsOf = (before, after) => upgradeFaults(asJson(before), asJson(after));

test.each([
  ['plain', 'plain'],
  ['notify', 'notify'],
  ['plain', 'notify'],
])("the released %s stack becomes today's %s stack in one update that loses nothing", (from, to) => {
  expect(faultsOf(RELEASED[from], TODAY[to])).toEqual([]);
});

test.each([
  ['template.json', 'plain'],
  ['template-notify.json', 'notify'],
  ['template.json', 'notify'],
  ['template-providers.json', 'providers'],
])("version 0.2's %s becomes today's %s stack in one update that loses nothing", (file, to) => {
  expect(faultsOf(require(`./0.2/${file}`), TODAY[to])).toEqual([]);
});

test.each([
  ['template.json', 'plain'],
  ['template-notify.json', 'notify'],
  ['template.json', 'notify'],
  ['template-providers.json', 'catch-up'],
])("version 0.3's %s becomes today's %s stack in one update that loses nothing", (file, to) => {
  expect(faultsOf(require(`./0.3/${file}`), TODAY[to])).toEqual([]);
});

test('an upgrade that also drops notify removes only what notify had', () => {
  expect(faultsOf(RELEASED.notify, TODAY.plain)).toEqual([
    'PayhookNotifyDeadLetters52B327C4: is removed',
    'PayhookNotifyQueue13D1E7A3: is removed',
    'PayhookNotifyKeyEDDE5025: is removed',
  ]);
});

describe('a spoiled template is refused', () => {
  const EVENTS = 'PayhookEvents04E06318';
  const set = (properties) => (resource) => Object.assign(resource.Properties, properties);
  const indexes = (table) => table.Properties.GlobalSecondaryIndexes;

  test.each([
    ['is removed', 'PayhookEventQueueC9178B85', (_, resources) => delete resources.PayhookEventQueueC9178B85],
    ['is removed', EVENTS, (table) => Object.assign(table, { Type: 'AWS::DynamoDB::GlobalTable' })],
    ['KeySchema changes', EVENTS, set({ KeySchema: [{ AttributeName: 'shard', KeyType: 'HASH' }] })],
    ['FifoQueue changes', 'PayhookEventQueueC9178B85', set({ FifoQueue: true })],
    ['Name changes', 'PayhookKeyebpCE732BB0', set({ Name: 'ebp' })],
    ['GenerateSecretString changes', 'PayhookNotifyKeyEDDE5025', set({ GenerateSecretString: {} })],
    ['ProtocolType changes', 'PayhookApiE3087A54', set({ ProtocolType: 'WEBSOCKET' })],
    ['StageName changes', 'PayhookStage685C29DA', set({ StageName: 'live' })],
    ['DeletionPolicy no longer retains it', EVENTS, (table) => delete table.DeletionPolicy],
    [
      'the attribute id changes its type',
      EVENTS,
      (table) => Object.assign(table.Properties.AttributeDefinitions[0], { AttributeType: 'B' }),
    ],
    [
      'the index byTime changes in place',
      EVENTS,
      (table) => indexes(table)[0].Projection.NonKeyAttributes.push('body'),
    ],
    [
      'byTime and byDate come or go in one update',
      EVENTS,
      (table) => Object.assign(indexes(table)[0], { IndexName: 'byDate' }),
    ],
  ])('%s: %s', (fault, id, spoil) => {
    const spoiled = asJson(RELEASED.notify);
    spoil(spoiled.Resources[id], spoiled.Resources);
    expect(faultsOf(RELEASED.notify, spoiled)).toEqual([`${id}: ${fault}`]);
  });
});
