import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IndexSchema } from '../../lambda/aws/schema';

// CDK's own grants are bundles of actions, most of which payhook never calls. The grants here list each action.

type TableAction = 'GetItem' | 'BatchGetItem' | 'PutItem' | 'UpdateItem' | 'DeleteItem' | 'Query';

function allow(grantee: IGrantable, actions: string[], resource: string): Grant {
  return Grant.addToPrincipal({ grantee, actions, resourceArns: [resource] });
}

export function grantOnTable(grantee: IGrantable, table: ITable, ...actions: TableAction[]): Grant {
  return allow(
    grantee,
    actions.map((action) => `dynamodb:${action}`),
    table.tableArn,
  );
}

export function grantQuery(grantee: IGrantable, table: ITable, index: IndexSchema): Grant {
  return allow(grantee, ['dynamodb:Query'], `${table.tableArn}/index/${index.name}`);
}

/** The action `sqs:SendMessage` covers `SendMessageBatch` too. */
export function grantSend(grantee: IGrantable, queue: IQueue): void {
  allow(grantee, ['sqs:SendMessage'], queue.queueArn);
}

export function grantSecretRead(grantee: IGrantable, secret: ISecret): void {
  allow(grantee, ['secretsmanager:GetSecretValue'], secret.secretArn);
}
