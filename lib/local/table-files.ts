import { isDeepStrictEqual } from 'node:util';
import type { CreateTableInput } from '@aws-sdk/client-dynamodb';
import { getIndexActions } from 'dynalite/db';
import { Level } from 'level';
import { errorCode, UserError } from '../user-error';
import type { DataFolder } from './data-folder';

// This file knows how dynalite lays out its LevelDB, which is why dynalite's version is pinned.

export type TableDefinition = Pick<
  CreateTableInput,
  'KeySchema' | 'AttributeDefinitions' | 'GlobalSecondaryIndexes'
> & {
  readonly TableName: string;
};

export type TableFiles = Level<string, object>;

/** LevelDB's lock also serves as the data folder's lock. The system releases it however the process ends. */
export async function openTableFiles(folder: DataFolder): Promise<TableFiles> {
  const files = new Level<string, object>(folder.tables, { valueEncoding: 'json' });
  try {
    await files.open();
    return files;
  } catch (error) {
    const cause = error instanceof Error ? error.cause : undefined;
    if (errorCode(cause) !== 'LEVEL_LOCKED') throw new UserError(`Cannot open the tables in ${folder.path}: ${cause}`);
    const pid = folder.running()?.pid;
    throw new UserError(
      `The data folder ${folder.path} is taken by another payhook dev${pid ? ` (process ${pid})` : ''}. ` +
        'Stop it, or choose another folder with --data.',
    );
  }
}

const WRITES_PER_BATCH = 1000;

const withPrefix = (prefix: string): { gte: string; lt: string } => ({ gte: prefix, lt: `${prefix}\uffff` });

/**
 * Deletes the items that DynamoDB's time to live would have deleted by now. Returns true if there were any. Their index
 * entries remain, so the indexes must then be rebuilt.
 */
export async function dropExpired(files: TableFiles, table: string, attribute: string): Promise<boolean> {
  const batch = files.batch();
  for await (const [key, item] of files.iterator(withPrefix(`item-${table}~`))) {
    const expiresAtSeconds = Number((item as Record<string, { N?: string }>)[attribute]?.N);
    if (expiresAtSeconds * 1000 < Date.now()) batch.del(key);
  }
  const dropped = batch.length > 0;
  await batch.write();
  return dropped;
}

/**
 * Makes a table on disk match the template. dynalite writes an item and its index entries one by one, so an unclean
 * stop can leave them inconsistent. The indexes are rebuilt from the items unless they are intact and the table's
 * definition is unchanged.
 */
export async function prepareTable(
  files: TableFiles,
  definition: TableDefinition,
  indexesAreIntact: boolean,
): Promise<void> {
  const { TableName, GlobalSecondaryIndexes: indexes = [] } = definition;
  const table = { ...definition, TableStatus: 'ACTIVE', ProvisionedThroughput: {} };
  if (indexesAreIntact) {
    const stored = await files.get(`table~${TableName}`);
    if (isDeepStrictEqual(stored, JSON.parse(JSON.stringify(table)))) return;
  }

  await files.clear(withPrefix(`index-global~${TableName}~`));
  let batch = files.batch();
  for await (const item of files.values(withPrefix(`item-${TableName}~`))) {
    for (const put of getIndexActions(indexes, null, item, table).puts) {
      batch.put(`index-global~${TableName}~${put.index}~${put.key}`, put.item);
    }
    if (batch.length < WRITES_PER_BATCH) continue;
    await batch.write();
    batch = files.batch();
  }
  await batch.put(`table~${TableName}`, table).write();
}
