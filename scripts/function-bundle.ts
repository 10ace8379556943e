import { join } from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import { bundleDirectory, type FunctionName, PACKAGE_ROOT } from '../lib/package-files';

const STAND_INS = join(PACKAGE_ROOT, 'lambda/aws/client/sdk-stand-ins.ts');
/** The parts of the SDK that are needed only outside Lambda, or only for services that payhook does not call. */
const REPLACED_MODULES =
  /^@aws-sdk\/(credential-provider-node|endpoint-cache)$|^@smithy\/(node-http-handler|core\/event-streams)$|\/loadSharedConfigFiles$/;
/** Most instances never call these modules, and each takes milliseconds to load. */
const LOADED_AT_FIRST_CALL = ['node:zlib', 'node:os'];

const SDK_STAND_INS: Plugin = {
  name: 'sdk-stand-ins',
  setup: ({ onResolve }) => onResolve({ filter: REPLACED_MODULES }, () => ({ path: STAND_INS })),
};

/**
 * Importing a built-in as an ES module evaluates each of its lazy exports: on Node 24, `node:http` then loads
 * all of undici, which is a fifth of a cold start. This plugin takes each export from `process.getBuiltinModule`
 * instead, so that only the exports in use are loaded.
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
          // A capital letter marks a class, which a wrapper function cannot replace.
          const isPlainFunction = typeof value === 'function' && /^[a-z]/.test(name);
          const deferred = LOADED_AT_FIRST_CALL.includes(path) && isPlainFunction;
          const member = deferred ? `(...all) => take('${name}')(...all)` : `/* @__PURE__ */ take('${name}')`;
          return `const m${n} = ${member}; export { m${n} as ${name} };`;
        });
      return { contents: `const take = (name) => process.getBuiltinModule('${path}')[name];\n${lines.join('\n')}` };
    });
  },
};

/** Generates the bundle's entry module. The sources are CommonJS, so only this module can have a top-level `await`. */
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
