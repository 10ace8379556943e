import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch } from '../support/built';
import { EVERY_PROP } from '../support/synthesis';

/** Runs the CDK app as the CDK command line does. `prelude` is code that may break the stack or add another. */
function synthesize(config, prelude = '') {
  const folder = scratch();
  writeFileSync(join(folder, 'payhook.json'), JSON.stringify(config));
  const env = {
    ...process.env,
    CDK_OUTDIR: join(folder, 'out'),
    CDK_CONTEXT_JSON: JSON.stringify({ ...require('../../cdk.json').context, config: join(folder, 'payhook.json') }),
  };
  env.CDK_VALIDATION = 'true';
  const script = `const stacks = require('./dist/lib/stack/payhook-stack'), cdk = require('aws-cdk-lib');
    const { PayhookStack } = stacks;
    stacks.PayhookStack = class extends PayhookStack { constructor(...args) { super(...args); ${prelude} } };
    require('./dist/bin/app');`;
  // The validator is WebAssembly, which V8 would optimize for longer than it runs.
  const args = ['--liftoff-only', '-e', script];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}

test('the app synthesizes a stack with every prop and a stack with none, and prints no warning', () => {
  const addDefaultStack = "new PayhookStack(this.node.scope, 'Default', {})";
  expect(synthesize(EVERY_PROP, addDefaultStack)).toEqual({ status: 0, output: '' });
});

test('an unexplained cdk-nag finding and a template error are each reported, and fail synthesis', () => {
  const addInvalidProperty =
    "this.node.findChild('Payhook').eventQueue.node.defaultChild.addPropertyOverride('NoSuchProperty', 1)";
  const { status, output } = synthesize({}, `new cdk.aws_sqs.Queue(this, 'Plain'); ${addInvalidProperty}`);
  expect([status, output.includes('NoSuchProperty'), output.includes('AwsSolutions-SQS4')]).toEqual([1, true, true]);
});

test('a wrong configuration fails synthesis, which prints only the mistakes', () => {
  expect(synthesize({ shards: 0 })).toEqual({
    status: 1,
    output: expect.stringMatching(/has a mistake:\n {2}shards must be a whole number from 1 to 64\n$/),
  });
});
