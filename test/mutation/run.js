const { execFileSync, spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');

const VERSION = '9.6.1';
const ROOT = join(__dirname, '..', '..');
const folder = join(ROOT, '.tools', `stryker-${VERSION}`);
const stryker = join(folder, 'node_modules', '@stryker-mutator', 'core', 'bin', 'stryker.js');

const install = ['install', '--prefix', folder, '--ignore-scripts', '--no-audit', '--no-fund'];
if (!existsSync(stryker)) execFileSync('npm', [...install, `@stryker-mutator/core@${VERSION}`], { stdio: 'inherit' });

const args = [
  '--require',
  join(__dirname, 'loopback.js'),
  stryker,
  'run',
  join(__dirname, 'stryker.config.js'),
  ...process.argv.slice(2),
];
process.exitCode = spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }).status ?? 1;
