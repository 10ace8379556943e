import { itemSize } from '../../bench/item-size';
import { sum } from '../../bench/statistics';

// These checks apply the size limits of DynamoDB and SQS in bytes, as AWS counts them. The embedded servers count
// characters, or have no limit.

const bytes = (text) => Buffer.byteLength(text);
const over = (what, size, limit) => (size > limit ? [`${what} has ${size}, over the limit of ${limit}`] : []);

export function itemViolations(item, table) {
  const keys = [table, ...table.GlobalSecondaryIndexes].flatMap(({ KeySchema }) => KeySchema);
  return [
    ...over('an item', itemSize(item), 400 * 1024),
    ...keys.flatMap(({ AttributeName: name, KeyType }) =>
      over(name, bytes(item[name]?.S ?? ''), KeyType === 'HASH' ? 2048 : 1024),
    ),
  ];
}

export function messageViolations(messages) {
  const size = sum(
    messages.map(({ MessageBody, MessageAttributes = {} }) => bytes(MessageBody + JSON.stringify(MessageAttributes))),
  );
  return [...over('a request to SQS', size, 1024 * 1024), ...over('a batch', messages.length, 10)];
}
