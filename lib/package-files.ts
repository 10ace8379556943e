import { dirname, join } from 'node:path';

/** The package's folder. This look-up works from the sources, from `dist` and from an installed copy. */
export const PACKAGE_ROOT = dirname(require.resolve('payhook/package.json'));

export const FUNCTION_NAMES = ['verify', 'consume', 'sweep', 'notify', 'catch-up'] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

export function builtFile(...path: string[]): string {
  return join(PACKAGE_ROOT, 'dist', ...path);
}

export function bundleDirectory(name: FunctionName): string {
  return builtFile('bundles', name);
}
