const { dirname, resolve } = require('node:path');
const { compileFunction } = require('node:vm');
const { buildSync } = require('esbuild');
const { expect } = require('expect');
const fastCheck = require('fast-check');
const { bind } = require('jest-each');
const { spyOn } = require('jest-mock');

/**
 * A surviving mutant runs every test that reaches it, so the slowest tests are left out and other properties get fewer
 * runs.
 */
const TOO_SLOW = /^any facts give the same order|with any value in any field/;
const assert = (property, options) => fastCheck.assert(property, { ...options, numRuns: 100, endOnFailure: true });
const requireForTests = (name) => (name === 'fast-check' ? { ...fastCheck, assert } : require(name));

/**
 * Bundles a test file once, and returns a function that evaluates the bundle again and returns its tests. The file can
 * use Jest's `describe`, `test`, their `each`, `expect`, `jest.spyOn` and `afterAll`. Hooks of `afterAll` are added to
 * `cleanUps`.
 */
exports.compileTestFile = (file) => {
  const path = resolve(file);
  const { outputFiles } = buildSync({
    entryPoints: [path],
    bundle: true,
    write: false,
    platform: 'node',
    packages: 'external',
    // A compiled function cannot use `import()`, so p-map is required instead.
    supported: { 'dynamic-import': false },
  });
  const names = ['describe', 'test', 'expect', 'jest', 'afterAll', 'require', '__dirname'];
  const evaluate = compileFunction(outputFiles[0].text, names, { filename: file });

  return (cleanUps) => {
    const tests = [];
    const groups = [];
    function describe(title, body) {
      groups.push(title);
      body();
      groups.pop();
    }
    const test = (title, run) => tests.push({ name: [...groups, title].join(' '), run });
    describe.each = bind(describe, false);
    test.each = bind(test, false);
    evaluate(describe, test, expect, { spyOn }, (hook) => cleanUps.push(hook), requireForTests, dirname(path));
    return tests.filter(({ name }) => !TOO_SLOW.test(name));
  };
};
