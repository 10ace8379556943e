import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type BuildOptions, build } from 'esbuild';
import { JSON_SCHEMA } from '../lib/config/check-config';
import { builtFile, FUNCTION_NAMES, PACKAGE_ROOT } from '../lib/package-files';
import { functionBundle } from './function-bundle';

const CONSOLE_PAGE: BuildOptions = {
  entryPoints: ['main.ts', 'style.css', 'index.html', 'icon.svg'].map((name) => `lib/console/page/${name}`),
  outdir: builtFile('page'),
  loader: { '.html': 'copy', '.svg': 'copy' },
};

async function bundle(options: BuildOptions): Promise<void> {
  const shared = {
    absWorkingDir: PACKAGE_ROOT,
    bundle: true,
    minify: true,
    format: 'esm',
    logLevel: 'warning',
  } as const;
  const { outputFiles = [] } = await build({ ...shared, ...options, write: false });
  for (const { path, contents } of outputFiles) writeAtomically(path, contents);
}

/** Replaces the file by a rename, because a running `dev` or a synthesis may be reading the file. */
function writeAtomically(path: string, contents: Uint8Array): void {
  if (existsSync(path) && readFileSync(path).equals(contents)) return;
  const temporary = builtFile(`draft-${process.pid}`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(temporary, contents);
  renameSync(temporary, path);
}

writeAtomically(builtFile('payhook.schema.json'), Buffer.from(`${JSON.stringify(JSON_SCHEMA, null, 2)}\n`));
Promise.all([...FUNCTION_NAMES.map(functionBundle), CONSOLE_PAGE].map(bundle)).catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
