import { join } from 'node:path';
import type { Command } from 'commander';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import { describeError, type LogLine } from '../../../lambda/runtime/telemetry';
import { loadConfig } from '../../config/load-config';
import { startConsole } from '../../console/server';
import type { Endpoints } from '../../local/client-config';
import { DEFAULT_DATA_FOLDER } from '../../local/data-folder';
import { type Deployment, localDeployment } from '../../operator/stack/deployment';
import { flagsFor } from '../../operator/wording/hints';
import { shellWord } from '../../operator/wording/shell-word';
import { UserError } from '../../user-error';
import { runDemo, writeDemoReport } from '../demo';
import { port } from '../flag-values';
import { subcommand } from '../options';
import { interruption } from '../prompts';
import { print, printTable, say } from '../terminal';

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
  // The functions' log is hidden while the demo prints its tables.
  let showLog = !options.demo;
  // The module is loaded only here, because the other commands have no use for the CDK.
  const { startLocalStack } = await import('../../local/local-stack.js').catch(explainNoBinary);
  const stack = await startLocalStack({
    config,
    data: options.data,
    port: options.port,
    onLog(line) {
      if (showLog) showLine(line);
    },
    onError: (error) => say(`A function failed: ${describeError(error)}`),
  });
  try {
    const deployment = localDeployment(stack);
    const flags = flagsFor({ local: true, data: options.data });
    // The console has a port of its own, so that a tunnel to the webhook URLs does not publish the log.
    const page = await startConsole(deployment, { port: options.consolePort, flags }).catch((error: Error) => {
      throw new UserError(error.message.replace('--port', '--console-port'));
    });
    await printTable([...addressRows(deployment, stack.endpoints, config.notify?.url), ['console', page.url]]);
    const furtherCommands = options.demo ? await demo(deployment, options.data) : ['orders'];
    await suggestCommands(deployment, flags, furtherCommands);
    showLog = true;
    await interrupted;
    await page.close();
  } finally {
    await stack.stop();
  }
  say('Stopped. The data is kept.');
}

/** Lists the webhook URLs and, with `notify`, the addresses that the store needs. */
function addressRows(deployment: Deployment, endpoints: Endpoints, notifyUrl: string | undefined): string[][] {
  const { sources, outbox, orders } = deployment;
  const rows = [...sources.values()].map(({ name, url }) => [name, url]);
  if (!outbox) return rows;
  if (notifyUrl) rows.push(['notify', new URL(notifyUrl).origin]);
  else rows.push(['notify queue', `${outbox.queue.url} at the SQS endpoint ${endpoints.sqs}`]);
  rows.push(['orders table', `${orders.name} at the DynamoDB endpoint ${endpoints.dynamodb}`]);
  return rows;
}

/** Runs the demo, writes its report, and returns the commands to try on its results. */
async function demo(deployment: Deployment, dataFolder: string): Promise<string[]> {
  await print('');
  const orders = await runDemo(deployment);
  const report = join(dataFolder, 'demo-report.csv');
  writeDemoReport(report, orders);
  const [first] = orders;
  if (!first) return ['orders'];
  return [`order ${first.order.source} ${first.order.orderId}`, `reconcile ${shellWord(report, 'FILE')}`];
}

function explainNoBinary(error: Error): never {
  if (!/No native build was found/.test(error.message)) throw error;
  throw new UserError(
    `payhook dev needs LevelDB, which has no binary for ${process.platform} on ${process.arch}. On Windows, use the x64 build of Node, or WSL.`,
  );
}

async function suggestCommands(
  { sources, secrets }: Deployment,
  flags: string,
  furtherCommands: readonly string[],
): Promise<void> {
  const commands: string[] = [];
  for (const { name, secretId } of sources.values()) {
    const keyring = await getKeyring(secrets, secretId);
    if (!keyring?.key) commands.push(`secret set ${name}`);
  }
  const [firstSource] = sources.keys();
  commands.push(`send ${firstSource}`, 'events', ...furtherCommands);
  say('', 'payhook is running, and Ctrl-C stops it. In another terminal, try:');
  say(...commands.map((command) => `  npx payhook ${command}${flags}`), '');
}

/** Shows a line of the functions' log. A pipe gets the line unchanged, and a terminal gets a short form. */
function showLine(line: string): void {
  if (!process.stdout.isTTY) return void print(line);
  const { step, source, outcome, eventId, reason } = JSON.parse(line) as LogLine;
  const isRoutine = outcome === 'swept' || outcome === 'watched';
  if (isRoutine) return;
  const timeOfDay = new Date().toISOString().slice(11, 19);
  say([timeOfDay, step, source, outcome, eventId, reason].filter(Boolean).join('  '));
}
