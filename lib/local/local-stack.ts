import { setMaxListeners } from 'node:events';
import { SQSClient } from '@aws-sdk/client-sqs';
import type { SweepRequest } from '../../lambda/sweep';
import type { PayhookProps } from '../config/config';
import type { Listening } from '../loopback';
import { type Endpoints, lambdaEnvironment, localClientConfig } from './client-config';
import { DataFolder, type Running } from './data-folder';
import { startDynamoDb } from './dynamodb-server';
import { poll } from './event-source';
import { type Route, startGateway } from './gateway';
import { startLambda } from './lambda-server';
import { LocalFunction } from './local-function';
import { startSecrets } from './secrets-server';
import { startSqs } from './sqs-server';
import { openTableFiles } from './table-files';
import { Template } from './template';
import { eventSourcesIn, type Functions, functionsIn, routesIn, schedulesIn } from './wiring';

export interface LocalOptions {
  readonly config: PayhookProps;
  readonly data: string;
  readonly port: number;
  onLog(line: string): void;
  /** Receives the error when a function crashes or times out. */
  onError(error: unknown): void;
  /** Lets a test put a proxy between one function and the servers. Returns the endpoints for that function. */
  interpose?(functionId: string, endpoints: Endpoints, template: Template): Promise<Endpoints>;
}

export interface LocalStack extends Running {
  readonly url: string;
  readonly template: Template;
  /** The functions, by logical id. */
  readonly functions: Functions;
  stop(): Promise<void>;
}

type Cleanup = () => unknown;

/** Runs the deployed bundles against embedded servers, wired as the synthesized template says. */
export async function startLocalStack(options: LocalOptions): Promise<LocalStack> {
  const cleanups: Cleanup[] = [];
  async function stop(): Promise<void> {
    while (cleanups.length > 0) await cleanups.pop()?.();
  }
  try {
    return { ...(await start(options, cleanups)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function start(options: LocalOptions, cleanups: Cleanup[]): Promise<Omit<LocalStack, 'stop'>> {
  async function closeOnStop(starting: Promise<Listening>): Promise<string> {
    const server = await starting;
    cleanups.push(() => server.close());
    return server.url;
  }

  const folder = new DataFolder(options.data);
  folder.create();
  const files = await openTableFiles(folder);
  cleanups.push(() => files.close());
  let resolveRoutes: (routes: Route[]) => void = () => {};
  const routes = new Promise<Route[]>((resolve) => {
    resolveRoutes = resolve;
  });
  const url = await closeOnStop(startGateway(options.port, routes));

  const template = Template.synthesize(options.config, folder.assembly);
  for (const { id } of template.resources('AWS::ApiGatewayV2::Api')) template.bind(`${id}.ApiEndpoint`, url);
  const endpoints = {
    dynamodb: await closeOnStop(startDynamoDb(template, folder, files)),
    sqs: await closeOnStop(startSqs(template)),
    secrets: await closeOnStop(startSecrets(template, folder)),
  };

  const functions = new Map<string, LocalFunction>();
  cleanups.push(() => Promise.all([...functions.values()].map((fn) => fn.close())));
  for (const [id, definition] of functionsIn(template, folder.assembly)) {
    const functionEndpoints = (await options.interpose?.(id, endpoints, template)) ?? endpoints;
    const environment = { ...definition.environment, ...lambdaEnvironment(functionEndpoints) };
    functions.set(id, new LocalFunction({ ...definition, environment }, options.onLog));
  }

  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const sqs = new SQSClient(localClientConfig(endpoints.sqs));
  cleanups.push(() => {
    stopping.abort();
    sqs.destroy();
  });
  const onError = (error: unknown): void => {
    if (!stopping.signal.aborted) options.onError(error);
  };
  for (const source of eventSourcesIn(template, functions, sqs)) void poll({ ...source, onError }, stopping.signal);
  for (const { everyMs, id, target } of schedulesIn(template, functions)) {
    const tick = (request: SweepRequest): Promise<unknown> => target.invoke(request).catch(onError);
    const timer = setInterval(() => tick({ time: new Date().toISOString() }), everyMs);
    cleanups.push(() => clearInterval(timer));
    // The queues' messages were lost with the last process, so the first sweep queues everything again. The other
    // schedule catches up, and start-up does not wait for a provider's API.
    if (id.includes('Sweep')) await tick({ everything: true });
    else void tick({});
  }

  resolveRoutes(routesIn(template, functions));
  const lambda = await closeOnStop(startLambda(functions));
  const running = { pid: process.pid, endpoints: { ...endpoints, lambda }, outputs: template.outputs() };
  folder.setState({ clean: false, running });
  return { ...running, url, template, functions };
}
