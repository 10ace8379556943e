import { RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import type { Policy } from 'aws-cdk-lib/aws-iam';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { DEFAULTS, type PayhookProps } from '../config/config';
import { UserError } from '../user-error';
import { createKmsPolicy } from './kms-policy';

/** The context key that `payhook dev` sets. */
export const LOCAL_CONTEXT = 'payhook:local';

/**
 * The settings that every part of the construct shares. All resources sit directly in `scope`. A resource's path
 * decides its logical id, so CloudFormation would replace a resource that moved.
 */
export interface Foundation {
  readonly scope: Construct;
  readonly encryptionKey: IKey | undefined;
  /** This policy exists only with `encryptionKey`. Every role has it, and every encrypted resource depends on it. */
  readonly kmsPolicy: Policy | undefined;
  readonly removalPolicy: RemovalPolicy;
  readonly retention: RetentionDays;
  readonly shards: number;
  readonly bodyRetentionDays: number | undefined;
  /** The label that separates this deployment's metrics from another's in the same account. */
  readonly label: string;
}

export function createFoundation(scope: Construct, props: PayhookProps): Foundation {
  const retainsData = (props.removalPolicy ?? DEFAULTS.removalPolicy) === 'retain';
  return {
    scope,
    encryptionKey: props.kmsKeyArn ? Key.fromKeyArn(scope, 'EncryptionKey', props.kmsKeyArn) : undefined,
    kmsPolicy: props.kmsKeyArn ? createKmsPolicy(scope) : undefined,
    // The resources that a failed deployment created have no data yet, so its rollback may delete them.
    removalPolicy: retainsData ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE : RemovalPolicy.DESTROY,
    retention: props.logRetentionDays ?? DEFAULTS.logRetentionDays,
    shards: props.shards ?? DEFAULTS.shards,
    bodyRetentionDays: props.bodyRetentionDays,
    label: labelOf(scope),
  };
}

/** Returns the stack's name and the construct's path within the stack, such as `Shop/Payments`. */
function labelOf(scope: Construct): string {
  const stack = Stack.of(scope);
  const { scopes } = scope.node;
  const withinStack = scopes.slice(scopes.indexOf(stack) + 1);
  return [stack.stackName, ...withinStack.map(({ node }) => node.id)].join('/');
}

export function createLogGroup(
  { scope, retention, removalPolicy }: Foundation,
  id: string,
  logGroupName?: string,
): LogGroup {
  return new LogGroup(scope, id, { logGroupName, retention, removalPolicy });
}

/** Turns `catch-up` into `CatchUp`. */
export function pascalCase(name: string): string {
  return name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
}

export function requireHttps({ scope }: Foundation, setting: string, url: string | undefined): void {
  if (!url || Token.isUnresolved(url)) return;
  const isHttps = /^https:/i.test(url);
  const isLocalStack = Boolean(scope.node.tryGetContext(LOCAL_CONTEXT));
  if (!isHttps && !isLocalStack)
    throw new UserError(
      `${setting} must be https to be deployed. Plain http on loopback only works under payhook dev.`,
    );
}
