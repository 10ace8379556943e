const { readFileSync } = require('node:fs');
const { join } = require('node:path');

/**
 * Returns the line range of a provider's `signedForms`, the function that yields the forms in which a body may be
 * signed.
 */
function signedFormsOf(provider) {
  const file = `lambda/providers/${provider}.ts`;
  const lines = readFileSync(file, 'utf8').split('\n');
  const start = lines.findIndex((line) => line.startsWith('function* signedForms'));
  return `${file}:${start + 1}-${lines.indexOf('', start)}`;
}

module.exports = {
  mutate: [
    'lambda/domain/fold/**/*.ts',
    'lambda/domain/{added-fields,check,totals,ranking,money,summary}.ts',
    'lambda/providers/stripe/objects.ts',
    'lambda/providers/adyen/signature.ts',
    'lambda/providers/kit/{amounts,hmac,header-signature}.ts',
    ...['eximpe', 'eximbay'].map(signedFormsOf),
    'lambda/verify/{authenticate,basic-auth,receive,readmit}.ts',
    'lambda/{shared/append,consume/process-event,consume/refold,sweep/expire-bodies,sweep/sweep-backlog}.ts',
    'lambda/aws/{log/event-log,log/erasure,orders/order-store,client/table}.ts',
  ],
  plugins: [join(__dirname, 'runner.js')],
  testRunner: 'in-process',
  coverageAnalysis: 'perTest',
  concurrency: 1,
  timeoutMS: 30_000,
  // Stryker would read tsconfig.json through an API that TypeScript 7 does not have.
  tsconfigFile: 'none',
  disableTypeChecks: false,
  ignorePatterns: ['/.tools', '/dist', '/cdk.out', '/.payhook'],
  tempDirName: '.tools/mutation/sandbox',
  incrementalFile: '.tools/mutation/incremental.json',
  reporters: ['clear-text', 'progress-append-only', 'html', 'json'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  htmlReporter: { fileName: '.tools/mutation/report.html' },
  jsonReporter: { fileName: '.tools/mutation/report.json' },
};
