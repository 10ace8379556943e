import { isDeepStrictEqual } from 'node:util';
import type { KeySchemaElement } from '@aws-sdk/client-dynamodb';
import type { TableDefinition } from '../lib/local/table-files';
import type { Template } from '../lib/local/template';
import { itemSize, type WireItem } from './item-size';
import type { Answer, Call } from './proxy';
import { sum } from './statistics';

/** DynamoDB adds this many bytes to each index entry. */
const INDEX_OVERHEAD_BYTES = 100;
const WRITE_UNIT_BYTES = 1024;
const READ_UNIT_BYTES = 4096;
const SQS_REQUEST_BYTES = 65_536;

export type Usage = Record<'calls' | 'writeUnits' | 'readUnits' | 'sqsRequests' | 'secretReads', number>;

interface Input {
  readonly TableName: string;
  readonly Item?: WireItem;
  readonly Key?: WireItem;
  readonly ConsistentRead?: boolean;
  readonly MessageBody?: string;
}

const units = (bytes: number, size: number): number => Math.max(1, Math.ceil(bytes / size));
const namesOf = (schema: readonly KeySchemaElement[] = []): string[] =>
  schema.map(({ AttributeName = '' }) => AttributeName);
const pick = (item: WireItem, names: readonly string[]): WireItem =>
  Object.fromEntries(Object.entries(item).filter(([name]) => names.includes(name)));

/** Counts what AWS would bill for the calls that pass through it. It must see every write, to know each item. */
export class Meter {
  private usage = Meter.noUsage();
  private readonly items = new Map<string, WireItem>();

  constructor(private readonly template: Template) {}

  private static noUsage(): Usage {
    return { calls: 0, writeUnits: 0, readUnits: 0, sqsRequests: 0, secretReads: 0 };
  }

  /** Returns the usage since the last reading, and starts counting again. */
  read(): Usage {
    const { usage } = this;
    this.usage = Meter.noUsage();
    return usage;
  }

  async handle({ service, operation, input: raw, forward }: Call): Promise<Answer> {
    const input = raw as Input;
    const answer = await forward(operation === 'UpdateItem' ? { ...input, ReturnValues: 'ALL_NEW' } : input);
    const { Attributes, Item, Items } = answer.body as { Attributes?: WireItem; Item?: WireItem; Items?: WireItem[] };
    this.usage.calls++;
    if (service === 'secretsmanager') this.usage.secretReads++;
    else if (service === 'sqs')
      this.usage.sqsRequests += units(Buffer.byteLength(input.MessageBody ?? ''), SQS_REQUEST_BYTES);
    else if (operation === 'PutItem' || operation === 'UpdateItem') {
      const written = answer.status === 200 ? (Attributes ?? input.Item) : undefined;
      this.usage.writeUnits += this.write(input, written);
    } else {
      const bytesRead = sum((Items ?? [Item ?? {}]).map(itemSize));
      this.usage.readUnits += units(bytesRead, READ_UNIT_BYTES) * (input.ConsistentRead ? 1 : 0.5);
    }
    return answer;
  }

  /** Returns the units of one write. `after` is undefined if the write's condition failed, which is billed too. */
  private write({ TableName, Item, Key }: Input, after: WireItem | undefined): number {
    const table = this.template
      .resources<TableDefinition>('AWS::DynamoDB::Table')
      .find(({ id }) => id === TableName)?.properties;
    const tableKeys = namesOf(table?.KeySchema);
    const id = JSON.stringify([TableName, ...tableKeys.map((name) => (Item ?? Key)?.[name])]);
    const before = this.items.get(id) ?? {};
    if (!after) return units(itemSize(before), WRITE_UNIT_BYTES);
    this.items.set(id, after);

    const indexUnits = (table?.GlobalSecondaryIndexes ?? []).map(({ KeySchema, Projection }) => {
      const keys = namesOf(KeySchema);
      const projected = [...tableKeys, ...keys, ...(Projection?.NonKeyAttributes ?? [])];
      const entries = [before, after]
        .filter((item) => keys.every((name) => name in item))
        .map((item) => pick(item, projected));
      const entryUnits = entries.map((entry) => units(itemSize(entry) + INDEX_OVERHEAD_BYTES, WRITE_UNIT_BYTES));
      const [old, next] = entries;
      // A new index entry takes a put, a removed entry takes a delete, and an entry whose key changes takes both.
      if (!old || !next || !isDeepStrictEqual(pick(old, keys), pick(next, keys))) return sum(entryUnits);
      return isDeepStrictEqual(old, next) ? 0 : Math.max(...entryUnits);
    });
    return units(Math.max(itemSize(before), itemSize(after)), WRITE_UNIT_BYTES) + sum(indexUnits);
  }
}
