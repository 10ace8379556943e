import { AsyncLocalStorage } from 'node:async_hooks';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { built, eventually, native, ROOT } from './built';

const BIN = join(ROOT, require('../../package.json').bin.payhook);

const linesOf = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/**
 * Gives each command that runs in this process its own streams and environment. Test files share the process, so the
 * storage is kept on the process object and installed only once.
 */
function commandContext() {
  const host = native('node:process');
  if (host.commandContext) return host.commandContext;
  host.commandContext = new AsyncLocalStorage();
  for (const name of ['stdin', 'stdout', 'stderr', 'env']) {
    const original = host[name];
    Object.defineProperty(host, name, { get: () => host.commandContext.getStore()?.[name] ?? original });
  }
  return host.commandContext;
}

let running = 0;

/** Runs the command line in this process, which saves loading the SDK each time. Returns the same as `runCli`. */
export async function runHere(args, { input = '', env } = {}) {
  const { PassThrough } = native('node:stream');
  const streams = { stdin: new PassThrough().end(input), stdout: new PassThrough(), stderr: new PassThrough() };
  const outputs = [streams.stdout, streams.stderr].map(native('node:stream/consumers').buffer);
  running++;
  const code = await commandContext().run({ ...streams, env: env && { ...process.env, ...env } }, () =>
    built('lib/cli/main').main(args),
  );
  // An enabled AsyncLocalStorage makes every promise in the process slower.
  if (--running === 0) commandContext().disable();
  for (const stream of [streams.stdout, streams.stderr]) stream.end();
  const [bytes, errorBytes] = await Promise.all(outputs);
  return { code, bytes, stdout: String(bytes), stderr: String(errorBytes), json: () => linesOf(String(bytes)) };
}

/** Starts the command line in a process of its own. `done` resolves when the process has ended. */
export function startCli(args, { input = '', env, cwd = globalThis.scratchRoot, detached } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, detached, env: { ...process.env, ...env } });
  const run = { child, bytes: Buffer.alloc(0), stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => {
    run.bytes = Buffer.concat([run.bytes, chunk]);
    run.stdout = run.bytes.toString();
  });
  child.stderr.on('data', (chunk) => {
    run.stderr += chunk;
  });
  child.stdin.on('error', () => {}).end(input);
  run.json = () => linesOf(run.stdout);
  run.done = new Promise((resolve) => child.on('close', (code) => resolve(Object.assign(run, { code }))));
  run.stop = (signal = 'SIGINT') => {
    child.kill(signal);
    return run.done;
  };
  return run;
}

export const runCli = (args, options) => startCli(args, options).done;

/** Starts `payhook dev` on a free port, and waits until it is ready. */
export async function startDev(data, ...flags) {
  const dev = startCli(['dev', '--port', '0', '--data', data, ...flags]);
  await eventually(() => {
    if (dev.child.exitCode !== null) throw new Error(dev.stderr);
    return dev.stderr.includes('Ctrl-C stops it');
  });
  return Object.assign(dev, { url: /(http:\S+)\/webhooks\//.exec(dev.stdout)[1] });
}
