import { type Duration, Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import {
  Architecture,
  Code,
  Function as LambdaFunction,
  LoggingFormat,
  Runtime,
  SystemLogLevel,
} from 'aws-cdk-lib/aws-lambda';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { Variable } from '../../lambda/runtime/environment';
import { bundleDirectory, type FunctionName } from '../package-files';
import { createLogGroup, type Foundation, pascalCase } from './foundation';

/** Lambda's share of a core grows with the memory. Only `verify` has a provider waiting for it. */
const MEMORY_MB: Record<FunctionName, number> = { verify: 512, consume: 256, sweep: 256, notify: 256, 'catch-up': 256 };

export interface FunctionSpec {
  readonly description: string;
  /**
   * The folder with the function's code.
   * @default the bundle as it was built
   */
  readonly bundle?: string;
  readonly timeout: Duration;
  readonly environment: Partial<Record<Variable, string>>;
  readonly reservedConcurrentExecutions?: number;
}

/** Creates a function from its prebuilt bundle. Its role may write to its log group, and callers grant the rest. */
export function createFunction(
  foundation: Foundation,
  name: FunctionName,
  { bundle, ...spec }: FunctionSpec,
): LambdaFunction {
  const { scope, label, shards } = foundation;
  const id = pascalCase(name);
  const logGroup = createLogGroup(foundation, `${id}Logs`);
  const role = new Role(scope, `${id}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  foundation.kmsPolicy?.attachToRole(role);
  const fn = new LambdaFunction(scope, id, {
    ...spec,
    code: Code.fromAsset(bundle ?? bundleDirectory(name)),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    memorySize: MEMORY_MB[name],
    environment: { STACK_LABEL: label, SHARDS: String(shards), ...spec.environment },
    logGroup,
    // Lambda's own three lines for each invocation would double the logs. At WARN, it still logs a timeout or a crash.
    loggingFormat: LoggingFormat.JSON,
    systemLogLevelV2: SystemLogLevel.WARN,
    role,
  });
  Validations.of(fn).acknowledge({
    id: 'AwsSolutions-L1',
    reason: 'Node 24 is supported, and the bundles are tested on it.',
  });
  return fn;
}

/**
 * `maxConcurrency` limits Lambda's poller. Reserved concurrency would throttle the function instead, and the throttled
 * messages would use up their tries.
 */
export function addQueueTrigger(fn: LambdaFunction, queue: IQueue, maxConcurrency: number | undefined): void {
  fn.addEventSource(new SqsEventSource(queue, { batchSize: 10, reportBatchItemFailures: true, maxConcurrency }));
}
