import { RemovalPolicy, Stack, Token } from 'aws-cdk-lib';
import type { Policy } from 'aws-cdk-lib/aws-iam';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { DEFAULTS, type PayhookProps } from '../config/config';
import { UserError } from '../user-error';
import { createKeyUse } from './key-use';

/** The context key that `payhook dev` sets. */
export const LOCAL_CONTEXT = 'payhook:local';

/** What every part of the construct shares. All resources sit directly in `scope`: their paths are their identity. */
export interface Foundation {
  readonly scope: Construct;
  readonly encryptionKey: IKey | undefined;
  /** With `encryptionKey`. Every role has it, and all that is encrypted waits for it. */
  readonly keyUse: Policy | undefined;
  readonly removalPolicy: RemovalPolicy;
  readonly retention: RetentionDays;
  readonly shards: number;
  readonly bodyRetentionDays: number | undefined;
  /** Tells this deployment's metrics from another's in the same account. */
  readonly label: string;
}

export function foundationOf(scope: Construct, props: PayhookProps): Foundation {
  const keep = (props.removalPolicy ?? DEFAULTS.removalPolicy) === 'retain';
  return {
    scope,
    encryptionKey: props.kmsKeyArn ? Key.fromKeyArn(scope, 'EncryptionKey', props.kmsKeyArn) : undefined,
    keyUse: props.kmsKeyArn ? createKeyUse(scope) : undefined,
    // What a failed deployment created holds nothing, so its rollback deletes it.
    removalPolicy: keep ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE : RemovalPolicy.DESTROY,
    retention: props.logRetentionDays ?? DEFAULTS.logRetentionDays,
    shards: props.shards ?? DEFAULTS.shards,
    bodyRetentionDays: props.bodyRetentionDays,
    label: [
      Stack.of(scope).stackName,
      ...scope.node.scopes.slice(scope.node.scopes.indexOf(Stack.of(scope)) + 1).map(({ node }) => node.id),
    ].join('/'),
  };
}

export function createLogGroup(
  { scope, retention, removalPolicy }: Foundation,
  id: string,
  logGroupName?: string,
): LogGroup {
  return new LogGroup(scope, id, { logGroupName, retention, removalPolicy });
}

/** `catch-up` is `CatchUp`. */
export function capitalized(name: string): string {
  return name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
}

export function requireHttps({ scope }: Foundation, setting: string, url: string | undefined): void {
  if (url && !Token.isUnresolved(url) && !/^https:/i.test(url) && !scope.node.tryGetContext(LOCAL_CONTEXT))
    throw new UserError(
      `${setting} must be https to be deployed. Plain http on loopback only works under payhook dev.`,
    );
}
