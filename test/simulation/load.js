const { join } = require('node:path');
const { compileFunction } = require('node:vm');
const { build } = require('esbuild');

const ROOT = join(__dirname, '..', '..');
const FUNCTIONS = ['verify', 'consume', 'sweep', 'notify', 'catch-up'];
const INJECTED = ['require', 'Date', 'Math', 'setTimeout', 'clearTimeout', 'AbortSignal', 'fetch', 'process'];

const replacing = (filter, result) => ({ name: 'replace', setup: (on) => on.onResolve({ filter }, () => result) });

/**
 * Bundles a file. Returns the bundle's `imports`, and a function that evaluates the bundle with the given globals in
 * place of the real ones.
 */
async function compile(filename, globals, options) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    packages: 'external',
    supported: { 'dynamic-import': false },
    ...(options.stdin ? {} : { entryPoints: [join(ROOT, filename)] }),
    ...options,
  });
  const run = compileFunction(outputFiles[0].text, ['module', '__dirname', ...globals], { filename });
  return {
    imports: Object.values(metafile.outputs)[0].imports.map(({ path }) => path),
    evaluate(values) {
      const module = {};
      run(module, __dirname, ...globals.map((name) => values[name]));
      return module.exports;
    },
  };
}

/**
 * Loads the functions. An instance keeps its state in its handler's file, so only that file is evaluated again for each
 * instance. All other code is one shared bundle, which is much faster.
 */
async function loadPrograms(globals) {
  const own = { plugins: [replacing(/^\.\//, { external: true })] };
  const handlers = await Promise.all(FUNCTIONS.map((name) => compile(`lambda/${name}.ts`, INJECTED, own)));
  const paths = new Set(handlers.flatMap(({ imports }) => imports).filter((path) => path.startsWith('.')));
  const contents = [
    ...[...paths].map((path) => `export * as '${path}' from '${path}';`),
    ...['operator', 'provider'].map((name) => `export * as ${name} from '../test/simulation/programs/${name}';`),
  ].join('\n');
  const rest = await compile('the product', INJECTED, {
    stdin: { contents, resolveDir: join(ROOT, 'lambda') },
    plugins: [
      replacing(/\/http-handler$/, { path: 'http-handler', external: true }),
      // The simulation has no stand-in for p-map, which runs as part of the product.
      replacing(/^p-map$/, { path: require.resolve('p-map') }),
    ],
  });

  const modules = rest.evaluate(globals);
  const withModules = { ...globals, require: (name) => modules[name] ?? globals.require(name) };
  return {
    ...Object.fromEntries(FUNCTIONS.map((name, n) => [name.replace('-', ''), () => handlers[n].evaluate(withModules)])),
    operator: () => modules.operator,
    provider: () => modules.provider,
  };
}

/** Bundles the simulation and the product from their sources, so that neither needs a build. */
exports.load = async () => {
  const plugins = [replacing(/\/package-files$/, { path: join(__dirname, 'package-files.ts') })];
  const harness = await compile('test/simulation/simulate.ts', ['require'], { plugins });
  const { simulate, GLOBALS } = harness.evaluate({ require });
  const programs = await loadPrograms(GLOBALS);
  return (options) => simulate(programs, options);
};
