import { resolve } from 'node:path';
import type { SQSClient } from '@aws-sdk/client-sqs';
import type { EventSource } from './event-source';
import type { Route } from './gateway';
import type { FunctionDefinition, LocalFunction } from './local-function';
import type { Template } from './template';

// This file reads the functions from the template, and the routes, queues and schedules that invoke them.

const DEFAULT_POLLERS = 4;

interface FunctionProperties {
  readonly Handler: string;
  readonly Timeout: number;
  readonly MemorySize: number;
  readonly Environment: { readonly Variables: Record<string, string> };
}

interface MappingProperties {
  readonly EventSourceArn: string;
  readonly FunctionName: string;
  readonly BatchSize: number;
  readonly FunctionResponseTypes?: readonly string[];
  readonly ScalingConfig?: { readonly MaximumConcurrency: number };
}

export type Functions = ReadonlyMap<string, LocalFunction>;

export interface Schedule {
  readonly everyMs: number;
  /** The function's logical id. */
  readonly id: string;
  readonly target: LocalFunction;
}

export function functionsIn(template: Template, assembly: string): [string, FunctionDefinition][] {
  return template.resources<FunctionProperties>('AWS::Lambda::Function').map(({ id, properties, assetPath = '' }) => {
    const [module, exportName = ''] = properties.Handler.split('.');
    const { Environment, Timeout: timeoutSeconds, MemorySize: memoryMb } = properties;
    const file = resolve(assembly, assetPath, `${module}.mjs`);
    return [id, { file, exportName, environment: Environment.Variables, timeoutSeconds, memoryMb }];
  });
}

export function routesIn(template: Template, functions: Functions): Route[] {
  const integrations = template.resources<{ IntegrationUri: string }>('AWS::ApiGatewayV2::Integration');
  return template.resources<{ RouteKey: string; Target: string }>('AWS::ApiGatewayV2::Route').map(({ properties }) => {
    const integration = integrations.find(({ id }) => properties.Target === `integrations/${id}`);
    const target = functionAt(functions, integration?.properties.IntegrationUri);
    return { key: properties.RouteKey, invoke: (event) => target.invoke(event) };
  });
}

export function eventSourcesIn(
  template: Template,
  functions: Functions,
  client: SQSClient,
): Omit<EventSource, 'onError'>[] {
  return template.resources<MappingProperties>('AWS::Lambda::EventSourceMapping').map(({ properties }) => {
    const target = functionAt(functions, properties.FunctionName);
    return {
      queue: { client, url: template.ref(properties.EventSourceArn.replace(/.*:/, '')) },
      batchSize: properties.BatchSize,
      concurrency: Math.min(properties.ScalingConfig?.MaximumConcurrency ?? DEFAULT_POLLERS, DEFAULT_POLLERS),
      reportsItemFailures: properties.FunctionResponseTypes?.includes('ReportBatchItemFailures') ?? false,
      invoke: (event) => target.invoke(event),
    };
  });
}

export function schedulesIn(template: Template, functions: Functions): Schedule[] {
  const rules = template.resources<{ ScheduleExpression: string; Targets: { Arn: string }[] }>('AWS::Events::Rule');
  return rules.flatMap(({ properties: { ScheduleExpression, Targets } }) => {
    const minutes = /^rate\((\d+) minutes?\)$/.exec(ScheduleExpression)?.[1];
    if (!minutes) throw new Error(`the local stack cannot run the schedule ${ScheduleExpression}`);
    return Targets.map(({ Arn }) => ({
      everyMs: Number(minutes) * 60_000,
      id: Arn,
      target: functionAt(functions, Arn),
    }));
  });
}

function functionAt(functions: Functions, id = ''): LocalFunction {
  const found = functions.get(id);
  if (!found) throw new Error(`the template has no function ${id}`);
  return found;
}
