import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Output } from '../stack-outputs';
import { errorCode, UserError } from '../user-error';
import type { Endpoints } from './client-config';

export const DEFAULT_DATA_FOLDER = '.payhook';
const FORMAT = 1;

/** The record through which the other commands find a running `dev`. */
export interface Running {
  readonly pid: number;
  readonly endpoints: Endpoints;
  readonly outputs: readonly Output[];
}

interface FolderState {
  readonly format: number;
  /** Whether the last `dev` closed the tables with no request under way. */
  readonly clean: boolean;
  readonly running?: Running;
}

/** The folder in which `dev` keeps its tables, its keys and the template that it runs. */
export class DataFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = resolve(path);
  }

  get tables(): string {
    return join(this.path, 'tables');
  }

  get assembly(): string {
    return join(this.path, 'cdk.out');
  }

  create(): void {
    try {
      mkdirSync(this.tables, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new UserError(
        `Cannot use ${this.path} as the data folder (${errorCode(error)}). Choose another with --data.`,
      );
    }
  }

  state(): FolderState {
    const state = this.read<FolderState>('state.json') ?? { format: FORMAT, clean: false };
    if (state.format !== FORMAT)
      throw new UserError(`Another version of payhook wrote ${this.path}. Use that version.`);
    return state;
  }

  setState(state: Omit<FolderState, 'format'>): void {
    this.write('state.json', { format: FORMAT, ...state });
  }

  /** Returns undefined if no `dev` is running, even if one was killed and left its record behind. */
  running(): Running | undefined {
    const { running } = this.state();
    if (!running) return undefined;
    try {
      // Signal 0 sends nothing, and only tests that the process exists.
      process.kill(running.pid, 0);
      return running;
    } catch {
      return undefined;
    }
  }

  read<T>(name: string): T | undefined {
    try {
      return JSON.parse(readFileSync(join(this.path, name), 'utf8')) as T;
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      // The parser's own error would quote the file, which may hold keys.
      throw new UserError(`Cannot read ${join(this.path, name)}: ${errorCode(error) ?? 'it is not valid JSON'}.`);
    }
  }

  /** Writes the file atomically. Only its owner can read it. */
  write(name: string, value: object): void {
    const draft = join(this.path, `${name}.draft`);
    writeFileSync(draft, JSON.stringify(value, null, 2), { mode: 0o600 });
    renameSync(draft, join(this.path, name));
  }
}
