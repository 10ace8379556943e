import { validateItem } from 'dynalite/db';
import { awsError, invalid } from './errors';
import { expressionsOf, only } from './expressions';

/** Implements the DynamoDB calls that payhook makes. `tables` has the tables by name. */
export function dynamodb({ chance }, tables) {
  function change(input, key, writer, itemFrom) {
    const table = tables.get(input.TableName);
    const fault = validateItem(key, table.definition);
    if (fault) throw invalid(fault.body.message);
    const expressions = expressionsOf(input);
    const old = table.rows.get(key, true);
    if (!expressions.meetsCondition(old)) throw awsError('ConditionalCheckFailedException');
    table.write(key, itemFrom(old, expressions), old, writer);
    return {};
  }

  return {
    PutItem: (input, writer) => change(input, input.Item, writer, () => input.Item),
    UpdateItem: (input, writer) => change(input, input.Key, writer, (old, { updated }) => updated(old ?? input.Key)),
    DeleteItem: (input, writer) => change(input, input.Key, writer, () => undefined),
    GetItem: ({ TableName, Key, ConsistentRead }) => ({ Item: tables.get(TableName).rows.get(Key, ConsistentRead) }),

    BatchGetItem({ RequestItems }) {
      const [[name, request]] = Object.entries(RequestItems);
      const { Keys, ConsistentRead } = request;
      if (Keys.length > 100 || new Set(Keys.map((key) => JSON.stringify(key))).size < Keys.length)
        throw invalid('too many keys, or one of them twice');
      const left = chance.strikes('partial read batch') ? Keys.filter(() => chance.oneIn(2)) : [];
      const items = Keys.filter((key) => !left.includes(key))
        .flatMap((key) => tables.get(name).rows.get(key, ConsistentRead) ?? [])
        .map(expressionsOf(request).projected);
      return {
        Responses: { [name]: chance.oneIn(2) ? items.reverse() : items },
        UnprocessedKeys: left.length > 0 ? { [name]: { ...request, Keys: left } } : {},
      };
    },

    Query(input) {
      const { TableName, IndexName, ConsistentRead: consistent, ExclusiveStartKey: start, Limit } = input;
      if (IndexName && consistent) throw invalid('an index cannot be read consistently');
      const table = tables.get(TableName);
      const { rows } = IndexName ? table.indexes.get(IndexName) : table;
      // A key with no attributes means the position before the first item.
      if (chance.strikes('empty page')) return { Items: [], LastEvaluatedKey: start ?? {} };
      const limit = chance.strikes('short page') ? Math.min(1 + chance.below(3), Limit ?? 3) : Limit;
      const backwards = input.ScanIndexForward === false;
      const Items = rows.range(expressionsOf(input).keyConditions(), { start, backwards, consistent, limit });
      return { Items, LastEvaluatedKey: Items.length === limit ? only(rows.keys, Items.at(-1)) : undefined };
    },
  };
}
