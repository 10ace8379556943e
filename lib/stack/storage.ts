import { Duration, Validations } from 'aws-cdk-lib';
import {
  AttributeType,
  BillingMode,
  ProjectionType,
  Table,
  TableEncryption,
  type TableProps,
} from 'aws-cdk-lib/aws-dynamodb';
import { type CfnSecret, Secret, type SecretProps } from 'aws-cdk-lib/aws-secretsmanager';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { HELD_BY_TIME, HELD_KEY, type IndexSchema } from '../../lambda/aws/schema';
import type { Foundation } from './foundation';

/** The longest that SQS keeps a message. */
const MESSAGE_RETENTION = Duration.days(14);

/** The held table's limit on writes. The largest delivery takes 257 units. */
const HELD_WRITE_UNITS_PER_SECOND = 300;

const stringKey = (name: string): { name: string; type: AttributeType } => ({ name, type: AttributeType.STRING });

export function createTable(
  { scope, encryptionKey, kmsPolicy, removalPolicy }: Foundation,
  id: string,
  key: { readonly partitionKey: string; readonly sortKey?: string },
  overrides?: Partial<TableProps>,
): Table {
  const table = new Table(scope, id, {
    partitionKey: stringKey(key.partitionKey),
    sortKey: key.sortKey === undefined ? undefined : stringKey(key.sortKey),
    billingMode: BillingMode.PAY_PER_REQUEST,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    encryption: encryptionKey && TableEncryption.CUSTOMER_MANAGED,
    encryptionKey,
    removalPolicy,
    ...overrides,
  });
  if (kmsPolicy) table.node.addDependency(kmsPolicy);
  return table;
}

/**
 * Anyone can cause a write to this table, by sending a well-formed forgery. The table's limit on writes caps that cost,
 * however many instances of `verify` are busy.
 */
export function createHeldTable(foundation: Foundation): Table {
  const table = createTable(foundation, 'Held', HELD_KEY, {
    timeToLiveAttribute: 'expiresAt',
    maxWriteRequestUnits: HELD_WRITE_UNITS_PER_SECOND,
    pointInTimeRecoverySpecification: undefined,
  });
  addIndexes(table, HELD_BY_TIME);
  Validations.of(table).acknowledge({
    id: 'AwsSolutions-DDB3',
    reason: 'It holds unverified bodies for 14 days. A backup would keep them longer, and pay for a flood twice.',
  });
  return table;
}

export function addIndexes(table: Table, ...indexes: readonly IndexSchema[]): void {
  for (const { name, partitionKey, sortKey, projected } of indexes) {
    table.addGlobalSecondaryIndex({
      indexName: name,
      partitionKey: stringKey(partitionKey),
      sortKey: stringKey(sortKey),
      projectionType: projected.length > 0 ? ProjectionType.INCLUDE : ProjectionType.KEYS_ONLY,
      nonKeyAttributes: projected.length > 0 ? [...projected] : undefined,
    });
  }
}

export interface Queues {
  readonly queue: Queue;
  readonly deadLetters: Queue;
}

export function createQueues(
  { scope, encryptionKey, kmsPolicy }: Foundation,
  id: string,
  { functionTimeout, tries }: { readonly functionTimeout: Duration; readonly tries: number },
): Queues {
  const shared = {
    encryption: encryptionKey ? QueueEncryption.KMS : QueueEncryption.SQS_MANAGED,
    encryptionMasterKey: encryptionKey,
    enforceSSL: true,
    retentionPeriod: MESSAGE_RETENTION,
    maxMessageSizeBytes: 1024 * 1024,
  };
  const deadLetters = new Queue(scope, `${id}DeadLetters`, shared);
  const queue = new Queue(scope, `${id}Queue`, {
    ...shared,
    // AWS advises six times the timeout, so that Lambda can retry a throttled batch before its messages reappear.
    visibilityTimeout: Duration.seconds(6 * functionTimeout.toSeconds()),
    deadLetterQueue: { queue: deadLetters, maxReceiveCount: tries },
  });
  if (kmsPolicy) for (const each of [queue, deadLetters]) each.node.addDependency(kmsPolicy);
  return { queue, deadLetters };
}

/** Without `generateSecretString` the secret has no value at all, so nothing can be signed with it. */
export function createSecret(
  { scope, encryptionKey, kmsPolicy, removalPolicy }: Foundation,
  id: string,
  props: Pick<SecretProps, 'description' | 'generateSecretString'>,
): Secret {
  const secret = new Secret(scope, id, { ...props, encryptionKey, removalPolicy });
  if (kmsPolicy) secret.node.addDependency(kmsPolicy);
  // By default, CDK would generate a random value.
  if (!props.generateSecretString) (secret.node.defaultChild as CfnSecret).generateSecretString = undefined;
  Validations.of(secret).acknowledge({
    id: 'AwsSolutions-SMG4',
    reason: 'Another party holds this key too, so it cannot rotate by itself. `payhook secret set` changes it.',
  });
  return secret;
}
