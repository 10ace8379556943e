import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { eventually, scratch } from '../support/built';

/** A Node and an npm from the registry, which come first on the `PATH` of all that is run through it. */
export class Toolchain {
  folder = scratch();
  env = { ...process.env, PATH: join(this.folder, 'node_modules/.bin') + delimiter + process.env.PATH };

  constructor(node, npm) {
    Object.assign(this, { node, npm });
  }

  install() {
    // The package `node` fetches its binary in an install script.
    const manifest = { dependencies: { node: this.node, npm: this.npm }, allowScripts: { node: true } };
    writeFileSync(join(this.folder, 'package.json'), JSON.stringify(manifest));
    execFileSync('npm', ['install', '--prefer-offline'], { cwd: this.folder, stdio: 'pipe' });
    const versions = ['node', 'npm'].map((command) => this.run(this.folder, command, '--version').trim());
    expect(versions).toEqual([`v${this.node}`, this.npm]);
  }

  run(cwd, command, ...args) {
    try {
      return execFileSync(command, args, { cwd, env: this.env, encoding: 'utf8', stdio: 'pipe' });
    } catch (error) {
      // The message has only stderr, and tsc reports on stdout.
      throw new Error(`${error.message}\n${error.stdout}`);
    }
  }

  /** Starts a command that runs `dev`, and passes its output to `inspect` while `dev` is up. */
  async whileUp(cwd, [command, ...args], inspect) {
    const dev = spawn(command, args, { cwd, env: this.env, detached: true });
    let output = '';
    for (const stream of [dev.stdout, dev.stderr]) stream.on('data', (text) => (output += text));
    const ended = new Promise((resolve) => dev.on('close', resolve));
    try {
      await eventually(() => output.includes('Ctrl-C') || dev.exitCode !== null, 120);
      await inspect(output);
    } finally {
      if (dev.exitCode === null) process.kill(-dev.pid, 'SIGINT');
      await ended;
    }
  }
}
