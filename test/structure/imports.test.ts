import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { ROOT } from '../support/built';

/** The layers are listed from the top down. A file may import from its own folder and from the rows below its own. */
const LAYERS = [
  ['bin', 'bench', 'scripts'],
  ['lib/cli'],
  ['lib/console', 'lib/reconcile'],
  ['lib/operator'],
  ['lib/local', 'lib/index', 'lib/reader'],
  ['lib/stack'],
  ['lib/config'],
  ['lib/loopback', 'lib/package-files', 'lib/stack-outputs'],
  ['lib/user-error'],
  ['lambda/verify', 'lambda/consume', 'lambda/sweep', 'lambda/notify', 'lambda/catch-up'],
  ['lambda/shared'],
  ['lambda/aws', 'lambda/providers'],
  ['lambda/runtime'],
  ['lambda/parsing'],
  ['lambda/domain'],
];

const sources = ['bin', 'bench', 'scripts', 'lib', 'lambda'].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => ({ path: posix.join(top, name).slice(0, -3), text: readFileSync(join(ROOT, top, name), 'utf8') })),
);

const imports = sources.flatMap(({ path, text }) =>
  [...text.matchAll(/(?:^(?:import|export|\}).* from |^import |\bimport\(|\brequire\()'([^']+)'/gm)].map(
    ([line, name]) => {
      const own = name.startsWith('.');
      return {
        from: path,
        to: own ? posix.join(dirname(path), name) : name,
        own,
        typesOnly: line.startsWith('import type'),
      };
    },
  ),
);

const partOf = (path) => LAYERS.flat().find((part) => `${path}/`.startsWith(`${part}/`));
const rowOf = (path) => LAYERS.findIndex((row) => row.includes(partOf(path)));
const packageOf = (name) => /^(@[^/]+\/)?[^/]+/.exec(name)[0];

function packagesOf(...folders) {
  const outside = imports.filter(({ from, own }) => !own && folders.some((folder) => from.startsWith(folder)));
  return [...new Set(outside.map(({ to }) => packageOf(to)))].filter((name) => !name.startsWith('node:')).sort();
}

test('every source file has a layer', () => {
  expect(sources.map(({ path }) => path).filter((path) => !partOf(path))).toEqual([]);
});

test('a file imports only from its own folder and from lower layers', () => {
  const crossing = imports.filter(({ from, to, own }) => own && partOf(from) !== partOf(to));
  expect(crossing).toContainEqual({
    from: 'lambda/verify/receive',
    to: 'lambda/shared/append',
    own: true,
    typesOnly: false,
  });
  expect(crossing.filter(({ from, to }) => rowOf(to) <= rowOf(from))).toEqual([]);
});

test('the domain, the parsers and the providers use no package, no clock and no environment', () => {
  expect(packagesOf('lambda/domain', 'lambda/parsing', 'lambda/providers')).toEqual([]);
  const pure = sources.filter(({ path }) => /^lambda\/(domain|parsing|providers)\//.test(path));
  const impure = pure.filter(({ text }) => /Date\.now|new Date\(\)|\bprocess\./.test(text));
  expect(impure.map(({ path }) => path)).toEqual([]);
});

test("the commands and the construct take only types from a function's own folder", () => {
  const functions = LAYERS.find((row) => row.includes('lambda/verify'));
  const fromFunctions = imports.filter(({ from, to }) => from.startsWith('lib/') && functions.includes(partOf(to)));
  expect(fromFunctions).not.toEqual([]);
  expect(fromFunctions.filter(({ typesOnly }) => !typesOnly)).toEqual([]);
});

test('the package depends on exactly what its code imports', () => {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  // The code takes only types from `aws-lambda`, and `payhook` is the package itself.
  const exempt = ['aws-lambda', 'payhook'];
  // `light-my-request` is a dependency only so that its version is pinned.
  expect([...packagesOf('lib', 'lambda'), 'light-my-request'].sort()).toEqual(
    [...Object.keys({ ...dependencies, ...peerDependencies }), ...exempt].sort(),
  );
});

test("the command starts without reconcile's table libraries, and without requiring an ES module", () => {
  const script = `require('./dist/lib/cli/main'); console.log(Object.keys(require.cache).join())`;
  const flags = ['--no-experimental-require-module', '-e', script];
  const loaded = execFileSync(process.execPath, flags, { cwd: ROOT }).toString();
  expect(loaded).toContain('commander');
  expect(loaded).not.toMatch(/papaparse|read-excel-file|fflate|iconv-lite/);
});
