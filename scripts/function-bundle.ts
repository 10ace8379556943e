import { join } from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import { bundleDirectory, type FunctionName, PACKAGE_ROOT } from '../lib/package-files';

const STAND_INS = join(PACKAGE_ROOT, 'lambda/aws/client/sdk-stand-ins.ts');
/** What the SDK has for other places than Lambda, and for other services than ours. */
const STOOD_IN_FOR =
  /^@aws-sdk\/(credential-provider-node|endpoint-cache)$|^@smithy\/(node-http-handler|core\/event-streams)$|\/loadSharedConfigFiles$/;
/** Most instances never call them, and each takes milliseconds to load. */
const LOADED_AT_FIRST_CALL = ['node:zlib', 'node:os'];

const SDK_STAND_INS: Plugin = {
  name: 'sdk-stand-ins',
  setup: ({ onResolve }) => onResolve({ filter: STOOD_IN_FOR }, () => ({ path: STAND_INS })),
};

/**
 * Importing a built-in as an ES module evaluates each of its lazy exports: on Node 24, `node:http` then loads
 * all of undici, which is a fifth of a cold start. Taken this way, only what is used is loaded.
 */
const LAZY_BUILT_INS: Plugin = {
  name: 'lazy-built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'built-in' }));
    onLoad({ filter: /./, namespace: 'built-in' }, ({ path }) => {
      const members = Object.entries(Object.getOwnPropertyDescriptors(process.getBuiltinModule(path)));
      const lines = members
        .filter(([, { enumerable }]) => enumerable)
        .map(([name, { value }], n) => {
          const deferred = LOADED_AT_FIRST_CALL.includes(path) && typeof value === 'function' && /^[a-z]/.test(name);
          const member = deferred ? `(...all) => take('${name}')(...all)` : `/* @__PURE__ */ take('${name}')`;
          return `const m${n} = ${member}; export { m${n} as ${name} };`;
        });
      return { contents: `const take = (name) => process.getBuiltinModule('${path}')[name];\n${lines.join('\n')}` };
    });
  },
};

/** The sources are CommonJS, which cannot wait at its top level. */
function entryOf(name: FunctionName): string {
  const initializing = name === 'verify' ? "import { initialize } from './lambda/verify.ts'; await initialize();" : '';
  return `export { handler } from './lambda/${name}.ts'; ${initializing}`;
}

export function functionBundle(name: FunctionName): BuildOptions {
  return {
    stdin: { contents: entryOf(name), resolveDir: PACKAGE_ROOT },
    outfile: join(bundleDirectory(name), 'index.mjs'),
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    plugins: [SDK_STAND_INS, LAZY_BUILT_INS],
    // The SDK only asks whether a body is a ReadableStream, and the mere name makes Node load web streams.
    define: { __dirname: 'import.meta.dirname', ReadableStream: 'undefined' },
  };
}
