// This is a test runner for Stryker. Jest takes seconds to load the test files for each mutant, and this runner takes
// milliseconds.
const { readdirSync } = require('node:fs');
const { compileTestFile } = require('./test-file');
require('../../jest.config');

const FOLDERS = ['test/domain', 'test/parsing', 'test/providers'];
/** In these folders, only the files named `*.pure.test.ts` run without a build. */
const FUNCTION_FOLDERS = ['test/verify', 'test/consume', 'test/sweep'];
/** These files are too slow, or need more of Jest than `compileTestFile` provides. */
const LEFT_OUT = ['shapes.test.ts', 'deadline.test.ts', 'large-orders.test.ts', 'covered-means-paid.test.ts'];
const SEEDS = 'test/mutation/seeds.ts';
/** The simulation's seeds are slow, so they run only for the mutants of these files. */
const SIMULATED = /lambda.(verify|consume|sweep|shared|aws)\b/;
const PASSED = 0;
const FAILED = 1;

globalThis.nativeRequire = require;
globalThis.__stryker__ ??= {};
const stryker = globalThis.__stryker__;

function testFilesIn(folders, suffix) {
  return folders.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => name.endsWith(suffix) && !LEFT_OUT.includes(name))
      .map((name) => `${folder}/${name}`),
  );
}

async function timed(work) {
  const start = performance.now();
  try {
    await work();
    return { status: PASSED, timeSpentMs: performance.now() - start };
  } catch (error) {
    return { status: FAILED, timeSpentMs: performance.now() - start, failureMessage: String(error).slice(0, 500) };
  }
}

class Runner {
  static inject = [];
  /** How long each test last took to pass, by test id. */
  times = new Map();
  lastKillers = [];
  cleanUps = [];

  capabilities() {
    return { reloadEnvironment: true };
  }

  async init() {
    const files = [...testFilesIn(FOLDERS, '.test.ts'), ...testFilesIn(FUNCTION_FOLDERS, '.pure.test.ts'), SEEDS];
    // The simulation is loaded before any mutant is active, because it keeps what it loads.
    globalThis.simulate = await require(`${process.cwd()}/test/simulation/load`).load();
    this.files = new Map(files.map((file) => [file, compileTestFile(file)]));
    this.idsByFile = new Map(files.map((file) => [file, this.load(file).map((_, n) => `${file}#${n}`)]));
    this.cleanUp();
  }

  load(file) {
    return this.files.get(file)(this.cleanUps);
  }

  cleanUp() {
    for (const hook of this.cleanUps.splice(0)) hook();
  }

  /** Runs every test without a mutant. The loading of a file counts as a test, whose id is the file's name. */
  async dryRun() {
    const results = [];
    const run = async (id, name, work) => {
      stryker.currentTestId = id;
      const result = await timed(work);
      this.times.set(id, result.timeSpentMs);
      results.push({ id, name, fileName: id.split('#')[0], ...result });
    };
    for (const file of this.files.keys()) {
      let tests = [];
      await run(file, `${file} loads`, () => {
        tests = this.load(file);
      });
      for (const [n, test] of tests.entries()) await run(`${file}#${n}`, `${n} ${test.name}`, test.run);
      this.cleanUp();
    }
    stryker.currentTestId = undefined;
    return { status: 'complete', tests: results, mutantCoverage: { ...stryker.mutantCoverage, static: {} } };
  }

  mutantRun(options) {
    return this.runUntilKilled(options).finally(() => this.cleanUp());
  }

  async runUntilKilled({ activeMutant, testFilter, hitLimit }) {
    Object.assign(stryker, { activeMutant: activeMutant.id, hitLimit, hitCount: 0 });
    const loaded = new Map();
    const ids = this.testsFor(activeMutant, testFilter);
    for (const [done, id] of ids.entries()) {
      const [file, n] = id.split('#');
      const { status, timeSpentMs, failureMessage } = await timed(() => {
        if (!loaded.has(file)) loaded.set(file, this.load(file));
        return loaded.get(file)[n].run();
      });
      if (stryker.hitCount > hitLimit) return { status: 'timeout', reason: 'Hit limit reached' };
      if (status === FAILED) {
        if (timeSpentMs < 100) this.lastKillers = [id, ...this.lastKillers].slice(0, 10);
        return { status: 'killed', killedBy: [id], failureMessage, nrOfTests: done + 1 };
      }
      this.times.set(id, timeSpentMs);
    }
    return { status: 'survived', nrOfTests: ids.length };
  }

  /** Returns the tests for a mutant. Those that have just killed another mutant go first, and then the quickest. */
  testsFor({ fileName }, covering) {
    const ids = new Set(covering.flatMap((id) => this.idsByFile.get(id) ?? id));
    const cost = (id) => (this.lastKillers.includes(id) ? -1 : (this.times.get(id) ?? 0));
    return [...ids].filter((id) => SIMULATED.test(fileName) || !id.startsWith(SEEDS)).sort((a, b) => cost(a) - cost(b));
  }
}

exports.strykerPlugins = [{ kind: 'TestRunner', name: 'in-process', injectableClass: Runner }];
