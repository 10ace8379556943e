import { Stack, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';

const SERVICES = ['dynamodb', 'secretsmanager', 'sqs'];

/**
 * Lets the functions use a KMS key, but only through the services that store their data.
 *
 * The policy names no key. During a change of key both keys are in use, and for 14 days after the change a queued
 * message can still need the old one. The policy names no table, queue or secret either, so that those resources can
 * depend on it.
 */
export function createKmsPolicy(scope: Construct): Policy {
  const { region } = Stack.of(scope);
  const policy = new Policy(scope, 'KeyUse', {
    statements: [
      new PolicyStatement({
        actions: ['kms:Decrypt', 'kms:GenerateDataKey'],
        resources: ['*'],
        conditions: { StringEquals: { 'kms:ViaService': SERVICES.map((name) => `${name}.${region}.amazonaws.com`) } },
      }),
    ],
  });
  Validations.of(policy).acknowledge({
    id: 'AwsSolutions-IAM5[Resource::*]',
    reason: 'Messages outlive a change of key. A key serves only for what the role may read or write anyway.',
  });
  return policy;
}
