import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, ROOT, scratch } from '../support/built';
import { adyen, stripe } from '../support/more-payloads';
import { BUNDLED } from './bundled';
import { Toolchain } from './toolchain';

const INSTALL_TIMEOUT_MS = 900_000;
const DEMO_ORDER = /partially_refunded +500\.00 USD/;

const [, OLDEST_NODE] = /^>=(\d+\.\d+)$/.exec(require('../../package.json').engines.node);
const npm11 = new Toolchain(`${OLDEST_NODE}.0`, '11.21.3');
const npm12 = new Toolchain('24.21.0', '12.2.3');

const APP = `
import { App, RemovalPolicy, Stack, aws_iam, aws_kms } from 'aws-cdk-lib';
import { Payhook, type PayhookProps } from 'payhook';
import type { Order, OrderReader } from 'payhook/reader';

const app = new App({ outdir: 'out' });
const stack = new Stack(app, 'Shop');
const props: PayhookProps = {
  sources: { cards: { provider: 'ebp' } },
  notify: {},
  kmsKeyArn: new aws_kms.Key(stack, 'Key').keyArn,
  removalPolicy: RemovalPolicy.DESTROY,
};
const payhook = new Payhook(stack, 'Payments', props);
payhook.grantReadOrders(new aws_iam.Role(stack, 'Shop', { assumedBy: new aws_iam.AccountRootPrincipal() }));
app.synth();

export const read = (reader: OrderReader): Promise<Order | null> => reader.get('cards', '1');
// @ts-expect-error: there is no such way to capture
export const wrong: PayhookProps = { sources: { cards: { provider: 'adyen', capture: 'later' } } };
`;

/** This release differs from the bundled one, as a store's own SDK will. */
const STORE_SDK = '@aws-sdk/client-dynamodb@3.1099.0';

const STORE = `
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { OrderReader } from 'payhook/reader';

const client = new DynamoDBClient({ endpoint: process.argv[2] });
const reader = new OrderReader({ tableName: 'PayhookOrders0EB9BE69', client });
for await (const { source, orderId } of reader.list({ status: 'disputed', source: 'eximpe' }))
  console.log(source, (await reader.get(source, orderId))?.totals.INR?.captured);
const { orders, totals } = await reader.summary('1002');
console.log(orders.map(({ source }) => source).sort().join(), totals.EUR?.net);
`;

/** Two payments with the same reference, at two providers. */
const PAYMENTS = {
  stripe: stripe('card').paid(1, { order_id: '1002' }),
  adyen: adyen('gift').authorised(1, 2000, { merchantReference: '1002' }),
};

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Creates a repository of the files that git would take from this checkout, with nothing built or installed. */
function repository() {
  const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  const copy = scratch();
  const files = git(ROOT, 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files.filter((name) => existsSync(join(ROOT, name)))) cpSync(join(ROOT, file), join(copy, file));
  git(copy, 'init');
  git(copy, 'add', '.');
  git(copy, '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'test');
  return copy;
}

function newProject() {
  const folder = scratch();
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  return folder;
}

const checkout = repository();
const gitUrl = `git+file://${checkout}`;
let tarball;

beforeAll(() => {
  for (const tools of [npm11, npm12]) tools.install();
  npm12.run(checkout, 'npm', 'ci', '--prefer-offline', '--engine-strict', '--strict-allow-scripts');
  const folder = scratch();
  npm12.run(checkout, 'npm', 'pack', '--pack-destination', folder);
  tarball = join(folder, readdirSync(folder)[0]);
}, INSTALL_TIMEOUT_MS);

describe('in a checkout on npm 12, where no install script has run', () => {
  test('npm start shows the demo', () =>
    npm12.whileUp(checkout, ['npm', 'start', '--', '--port', '0'], (output) => expect(output).toMatch(DEMO_ORDER)));

  test('npm test builds and runs tests', () => {
    const report = join(scratch(), 'report.json');
    npm12.run(checkout, 'npm', 'test', '--', 'money.test', '--json', '--outputFile', report);
    expect(readJson(report)).toMatchObject({ success: true, numPassedTestSuites: 1 });
  });

  test('npx cdk synth prints the template', () => {
    expect(npm12.run(checkout, 'npx', 'cdk', 'synth')).toContain('POST /webhooks/{source}');
  });
});

test('npm 12 refuses the git URL without --allow-git', () => {
  expect(() => npm12.run(newProject(), 'npm', 'install', gitUrl)).toThrow(/EALLOWGIT/);
});

describe.each([
  ['npm pack, by npm 11 on the oldest Node', npm11, () => [tarball]],
  ['a git URL, by npm 11 on the oldest Node', npm11, () => [gitUrl]],
  ['npm pack, by npm 12', npm12, () => [tarball]],
  ['a git URL, by npm 12', npm12, () => ['--allow-git=root', gitUrl]],
])('when payhook is installed from %s', (_, tools, route) => {
  const shop = newProject();
  const run = (...command) => tools.run(shop, ...command);
  const install = (...args) => run('npm', 'install', '--prefer-offline', '--engine-strict', ...args);
  const compile = (file) =>
    run(join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', '--types', 'node', file);

  /** The packages that payhook brought, before the store added anything of its own. */
  let installed;
  beforeAll(() => {
    install(...route());
    installed = JSON.parse(run('npm', 'query', '*'));
    install('@types/node@20', STORE_SDK, ...route().slice(0, -1));
    const sources = Object.fromEntries(
      ['ebp', 'eximpe', 'stripe', 'adyen'].map((provider) => [provider, { provider }]),
    );
    writeFileSync(join(shop, 'payhook.json'), JSON.stringify({ sources }));
  }, INSTALL_TIMEOUT_MS);

  test('only the CDK comes from the registry, so no later release can change the rest', () => {
    const expected = BUNDLED.map(([path, { version }]) => `node_modules/payhook/${path} ${version}`);
    const found = installed
      .filter(({ location }) => !/^(node_modules\/(payhook|constructs|(aws-cdk-lib|@aws-cdk)(\/.*)?))?$/.test(location))
      .map(({ location, version }) => `${location} ${version}`);
    expect(found).toContainEqual(expect.stringContaining('/@aws-sdk/core '));
    expect(found.sort()).toEqual(expected.sort());
  });

  test("npx payhook dev --demo runs, with its console, and the reader takes the store's own client", () =>
    tools.whileUp(shop, ['npx', 'payhook', 'dev', '--demo', '--port', '0'], async (output) => {
      expect(output).toMatch(DEMO_ORDER);
      const page = await fetch(`${/console +(\S+)/.exec(output)[1]}/main.js`);
      expect(await page.text()).toContain('Nothing needs attention');

      for (const [source, body] of Object.entries(PAYMENTS)) {
        writeFileSync(join(shop, 'body.json'), JSON.stringify(body));
        run('npx', 'payhook', 'send', source, 'body.json', '--local');
      }
      await eventually(
        () => !run('npx', 'payhook', 'events', '--status', 'pending', '--json', '--local').includes('pending'),
      );
      writeFileSync(join(shop, 'store.mts'), STORE);
      compile('store.mts');
      const { dynamodb } = readJson(shop, '.payhook/state.json').running.endpoints;
      expect(run('node', 'store.mjs', dynamodb)).toBe('eximpe 2500.00\nadyen,stripe 120.00\n');
    }));

  test.each(['cts', 'mts'])("a user's own CDK app in a .%s file type-checks and synthesizes", (extension) => {
    writeFileSync(join(shop, `app.${extension}`), APP);
    compile(`app.${extension}`);
    run('node', `app.${extension.replace('t', 'j')}`);
    expect(readFileSync(join(shop, 'out/Shop.template.json'), 'utf8')).toContain('POST /webhooks/{source}');
    const assets = readJson(shop, 'out/Shop.assets.json');
    expect([Object.keys(assets.files).length, assets.dockerImages]).toEqual([4, {}]);
  });

  test('the reader loads without the CDK', () => {
    const script =
      "console.log(typeof require('payhook/reader').OrderReader, Object.keys(require.cache).some((file) => /aws-cdk-lib|constructs/.test(file)))";
    expect(run('node', '-e', script)).toBe('function false\n');
  });
});
