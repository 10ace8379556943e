import { CfnOutput } from 'aws-cdk-lib';
import type { DomainName } from 'aws-cdk-lib/aws-apigatewayv2';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Queue } from 'aws-cdk-lib/aws-sqs';
import type { PayhookProps } from '../config/config';
import { describeOutput, packDescriptions } from '../stack-outputs';
import { UserError } from '../user-error';
import type { Foundation } from './foundation';
import type { Notifications } from './notifications';
import type { Stores } from './pipeline';
import { type Sources, withoutAllowedIps } from './sources';

const MAX_OUTPUTS = 200;

interface OutputResources extends Stores {
  readonly webhookUrls: Readonly<Record<string, string>>;
  readonly deadLetterQueue: Queue;
  readonly verifyFunction: IFunction;
  readonly notifications: Notifications | undefined;
  readonly domainName: DomainName | undefined;
}

/** Adds the stack's outputs, which are all that the commands use to find its resources and settings. */
export function addOutputs(
  { scope, shards, bodyRetentionDays }: Foundation,
  payhook: OutputResources,
  sources: Sources,
  descriptions: PayhookProps['providers'] = {},
): void {
  const output = (id: string, description: string, value = ''): unknown =>
    new CfnOutput(scope, id, { description, value });
  for (const [name, source] of Object.entries(sources)) {
    output(`Url-${name}`, describeOutput('webhook URL', name), payhook.webhookUrls[name]);
    output(`Secret-${name}`, describeOutput('secret', name), payhook.secrets[name]?.secretArn);
    output(`Settings-${name}`, describeOutput('settings', name), JSON.stringify(withoutAllowedIps(source)));
  }
  output('EventsTable', describeOutput('events table'), payhook.eventsTable.tableName);
  output('OrdersTable', describeOutput('orders table'), payhook.ordersTable.tableName);
  output('HeldTable', describeOutput('held table'), payhook.heldTable.tableName);
  output('VerifyFunction', describeOutput('verify function'), payhook.verifyFunction.functionName);
  output('EventQueueUrl', describeOutput('event queue'), payhook.eventQueue.queueUrl);
  output('DeadLetterQueueUrl', describeOutput('dead-letter queue'), payhook.deadLetterQueue.queueUrl);
  output('Shards', describeOutput('shards'), String(shards));
  if (bodyRetentionDays) output('BodyRetentionDays', describeOutput('body retention days'), String(bodyRetentionDays));
  if (payhook.notifications) {
    const { queue, deadLetterQueue, secret, notifyFunction } = payhook.notifications;
    output('NotifyQueueUrl', describeOutput('notify queue'), queue.queueUrl);
    output('NotifyDeadLetterQueueUrl', describeOutput('notify dead-letter queue'), deadLetterQueue.queueUrl);
    if (secret) output('NotifySecret', describeOutput('notify secret'), secret.secretArn);
    if (notifyFunction) output('NotifyFunction', describeOutput('notify function'), notifyFunction.functionName);
  }
  if (payhook.domainName)
    output('DomainTarget', 'Where the DNS record of the domain must point', payhook.domainName.regionalDomainName);
  for (const [n, part] of packDescriptions(descriptions).entries())
    output(`Providers-${n}`, describeOutput('providers part', String(n)), part);
  const count = scope.node.children.filter((child) => child instanceof CfnOutput).length;
  if (count > MAX_OUTPUTS)
    throw new UserError(
      `The stack would have ${count} outputs, and CloudFormation allows ${MAX_OUTPUTS}. Spread the sources over two stacks.`,
    );
}
