import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../lib/package-files';

const VERSION = '24.21.0';
// The package `node` would fetch the platform's package in an install script, which npm may block.
const PLATFORM = `${process.platform}-${process.arch}`;
const PACKAGE = PLATFORM === 'darwin-arm64' ? `node-bin-${PLATFORM}` : `node-${PLATFORM}`;

/** Returns the path of Node 24, on which Lambda runs the functions. The first call installs it. */
export function node24(): string {
  const folder = join(PACKAGE_ROOT, '.tools', `node-${VERSION}`);
  const path = join(folder, 'node_modules', PACKAGE, 'bin', 'node');
  const install = [
    'install',
    '--prefix',
    folder,
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
    `${PACKAGE}@${VERSION}`,
  ];
  if (!existsSync(path)) execFileSync('npm', install, { stdio: ['ignore', 2, 2] });
  return path;
}
