import { createInterface } from 'node:readline';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../package-files';
import type { Completion, Invocation } from './function-worker';

export interface FunctionDefinition {
  readonly file: string;
  readonly exportName: string;
  readonly environment: Readonly<Record<string, string>>;
  readonly timeoutSeconds: number;
  readonly memoryMb: number;
}

interface Instance {
  readonly worker: Worker;
  readonly waiting: Map<number, (completion: Completion) => void>;
}

/** One warm instance of a deployed bundle. Unlike an instance on Lambda, it runs invocations concurrently. */
export class LocalFunction {
  private instance: Instance | undefined;
  private invocations = 0;
  private closed = false;

  constructor(
    readonly definition: FunctionDefinition,
    private readonly onLog: (line: string) => void,
  ) {}

  invoke<T>(event: unknown): Promise<T> {
    if (this.closed) return Promise.reject(new Error('the local stack has stopped'));
    this.instance ??= this.start();
    const instance = this.instance;
    const id = ++this.invocations;
    const timeout = this.definition.timeoutSeconds * 1000;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.end(instance, 'the function timed out'), timeout);
      instance.waiting.set(id, ({ result, error }) => {
        clearTimeout(timer);
        instance.waiting.delete(id);
        if (error === undefined) resolve(result as T);
        else reject(new Error(error));
      });
      instance.worker.postMessage({ id, event, deadline: Date.now() + timeout } satisfies Invocation);
    });
  }

  /** Ends the instance, even in the middle of an invocation. The next invocation starts cold. */
  async kill(): Promise<void> {
    if (this.instance) await this.end(this.instance, 'the function was stopped');
  }

  close(): Promise<void> {
    this.closed = true;
    return this.kill();
  }

  private start(): Instance {
    const { file, exportName, environment, memoryMb } = this.definition;
    const worker = new Worker(builtFile('lib', 'local', 'function-worker.js'), {
      workerData: { file, exportName },
      env: { ...environment },
      execArgv: [],
      stdout: true,
      resourceLimits: { maxOldGenerationSizeMb: memoryMb },
    });
    const instance: Instance = { worker, waiting: new Map() };
    createInterface({ input: worker.stdout }).on('line', this.onLog);
    worker.on('message', (completion: Completion) => instance.waiting.get(completion.id)?.(completion));
    worker.on('error', (error) => this.end(instance, `the function crashed: ${error.message}`));
    return instance;
  }

  private async end(instance: Instance, error: string): Promise<void> {
    if (this.instance === instance) this.instance = undefined;
    for (const [id, complete] of instance.waiting) complete({ id, error });
    await instance.worker.terminate();
  }
}
