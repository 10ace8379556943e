import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';

// This file runs in the thread of a `LocalFunction`. The thread has its own environment, and loads one bundle.

export interface Invocation {
  readonly id: number;
  readonly event: unknown;
  readonly deadline: number;
}

export interface Completion {
  readonly id: number;
  readonly result?: unknown;
  readonly error?: string;
}

type Handler = (event: unknown, context: { getRemainingTimeInMillis(): number }) => Promise<unknown>;

const { file, exportName } = workerData as { file: string; exportName: string };
const loading = import(pathToFileURL(file).href).then((bundle) => bundle[exportName] as Handler);

parentPort?.on('message', async ({ id, event, deadline }: Invocation) => {
  const handler = await loading;
  try {
    const result = await handler(event, { getRemainingTimeInMillis: () => deadline - Date.now() });
    parentPort?.postMessage({ id, result } satisfies Completion);
  } catch (error) {
    parentPort?.postMessage({ id, error: String(error) } satisfies Completion);
  }
});
