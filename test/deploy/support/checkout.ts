import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { ROOT, scratch } from '../../support/built';
import { jsonLines } from './ministack';
import { PYTHON } from './tools';

const FILES = ['bin', 'lib', 'lambda', 'scripts', 'dist', 'package.json', 'tsconfig.json', 'cdk.json'];

const IN_A_TERMINAL = 'import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))';

/** A copy of the project to run commands in, so that a `payhook.json` or `cdk.out` of your own plays no part. */
export class Checkout {
  folder = scratch();
  #running = new Set();
  #env;

  constructor(env) {
    this.#env = env;
    for (const name of FILES) cpSync(join(ROOT, name), join(this.folder, name), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(this.folder, 'node_modules'));
  }

  configure(config) {
    writeFileSync(join(this.folder, 'payhook.json'), JSON.stringify(config));
  }

  /** Runs `cdk`. Unless `args` name another app, it runs that of cdk.json without the build, which is done. */
  cdk(...args) {
    const app = args.includes('--app') ? [] : ['--app', 'node dist/bin/app.js'];
    const run = this.#start(process.execPath, ['node_modules/.bin/cdk', ...args, ...app]);
    run.stdin.end();
    return run.ended(0);
  }

  /** Runs `payhook`, and rejects unless the command exits with `code`. */
  payhook(args, { input = '', code = 0 } = {}) {
    const run = this.#start(process.execPath, ['dist/bin/payhook.js', ...args]);
    run.stdin.end(input);
    return run.ended(code);
  }

  /** Types a line into a terminal, and `answer` once `prompt` shows. Resolves to all that the terminal showed. */
  async type(line, { prompt, answer } = {}) {
    const run = this.#start(PYTHON, ['-c', IN_A_TERMINAL, 'sh', '-c', `stty cols 200 rows 50; ${line}`]);
    const answerOnce = () => {
      if (!run.output.stdout.includes(prompt)) return;
      run.stdout.off('data', answerOnce);
      run.stdin.write(`${answer}\r`);
    };
    if (prompt) run.stdout.on('data', answerOnce);
    return stripVTControlCharacters((await run.ended(0)).stdout).replaceAll('\r', '');
  }

  /** Ends the commands that a test gave up on. */
  stop() {
    for (const child of this.#running) child.kill();
  }

  #start(command, args) {
    const child = spawn(command, args, { cwd: this.folder, env: this.#env });
    this.#running.add(child);
    const output = { stdout: '', stderr: '', json: () => jsonLines(output.stdout) };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
    child.stdin.on('error', () => {});
    const ended = async (expected) => {
      const [code] = await once(child, 'close');
      this.#running.delete(child);
      if (code === expected) return output;
      throw new Error(`${args.join(' ')} exited with ${code}, not ${expected}:\n${output.stdout}${output.stderr}`);
    };
    return { stdin: child.stdin, stdout: child.stdout, output, ended };
  }
}
