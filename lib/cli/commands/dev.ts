import { join } from 'node:path';
import type { Command } from 'commander';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import { describeError, type LogLine } from '../../../lambda/runtime/telemetry';
import { loadConfig } from '../../config/load-config';
import { startConsole } from '../../console/server';
import { DEFAULT_DATA_FOLDER } from '../../local/data-folder';
import { type Deployment, localDeployment } from '../../operator/stack/deployment';
import { flagsFor } from '../../operator/wording/hints';
import { shellWord } from '../../operator/wording/shell-word';
import { UserError } from '../../user-error';
import { runDemo, writeDemoReport } from '../demo';
import { port } from '../flag-values';
import { subcommand } from '../options';
import { interruption, print, printTable, say } from '../terminal';

interface Options {
  readonly port: number;
  readonly consolePort?: number;
  readonly data: string;
  readonly config?: string;
  readonly demo?: boolean;
}

export function addDev(program: Command): void {
  subcommand(program, 'dev', { summary: 'Run the whole stack on 127.0.0.1', example: 'payhook dev --demo' })
    .option('--port <n>', 'the port of the webhook URLs', port, 4040)
    .option('--console-port <n>', 'the port of the console (default: 4041, or a free one if that is taken)', port)
    .option('--data <dir>', 'where the tables and keys are kept', DEFAULT_DATA_FOLDER)
    .option('--config <file>', 'the configuration (default: payhook.json, if there is one)')
    .option('--demo', 'send a short signed story for each source')
    .option('--local', 'has no effect: dev is always local')
    .action(dev);
}

async function dev(options: Options): Promise<void> {
  const config = loadConfig(options.config);
  const interrupted = interruption();
  let showLog = !options.demo;
  // Loaded here, because the other commands have no use for the CDK.
  const { startLocalStack } = await import('../../local/local-stack.js').catch(explainNoBinary);
  const stack = await startLocalStack({
    config,
    data: options.data,
    port: options.port,
    onLog: (line) => void (showLog && showLine(line)),
    onError: (error) => say(`A function failed: ${describeError(error)}`),
  });
  try {
    const deployment = localDeployment(stack);
    const flags = flagsFor({ local: true, data: options.data });
    // On a port of its own, so that a tunnel to the webhook URLs does not publish the log.
    const page = await startConsole(deployment, { port: options.consolePort, flags }).catch((error: Error) => {
      throw new UserError(error.message.replace('--port', '--console-port'));
    });
    const store = config.notify?.url && new URL(config.notify.url).origin;
    const queue = deployment.outbox && `${deployment.outbox.queue.url} at the SQS endpoint ${stack.endpoints.sqs}`;
    await printTable([
      ...[...deployment.sources.values()].map(({ name, url }) => [name, url]),
      ...(queue ? [store ? ['notify', store] : ['notify queue', queue]] : []),
      ...(queue
        ? [['orders table', `${deployment.orders.name} at the DynamoDB endpoint ${stack.endpoints.dynamodb}`]]
        : []),
      ['console', page.url],
    ]);
    if (options.demo) await print('');
    const shown = options.demo ? await runDemo(deployment) : [];
    const report = join(options.data, 'demo-report.csv');
    if (options.demo) writeDemoReport(report, shown);
    const [first] = shown;
    const more = first
      ? [`order ${first.order.source} ${first.order.orderId}`, `reconcile ${shellWord(report, 'FILE')}`]
      : ['orders'];
    await suggest(deployment, flags, more);
    showLog = true;
    await interrupted;
    await page.close();
  } finally {
    await stack.stop();
  }
  say('Stopped. The data is kept.');
}

function explainNoBinary(error: Error): never {
  if (!/No native build was found/.test(error.message)) throw error;
  throw new UserError(
    `payhook dev needs LevelDB, which has no binary for ${process.platform} on ${process.arch}. On Windows, use the x64 build of Node, or WSL.`,
  );
}

async function suggest({ sources, secrets }: Deployment, flags: string, more: readonly string[]): Promise<void> {
  const commands: string[] = [];
  for (const { name, secretId } of sources.values())
    if (!(await getKeyring(secrets, secretId))?.key) commands.push(`secret set ${name}`);
  commands.push(`send ${[...sources.keys()][0]}`, 'events', ...more);
  say('', 'payhook is running, and Ctrl-C stops it. In another terminal, try:');
  say(...commands.map((command) => `  npx payhook ${command}${flags}`), '');
}

/** The functions' log: as they wrote it for a pipe, and in short for a person. */
function showLine(line: string): void {
  if (!process.stdout.isTTY) return void print(line);
  const { step, source, outcome, eventId, reason } = JSON.parse(line) as LogLine;
  if (outcome !== 'swept' && outcome !== 'watched')
    say([new Date().toISOString().slice(11, 19), step, source, outcome, eventId, reason].filter(Boolean).join('  '));
}
