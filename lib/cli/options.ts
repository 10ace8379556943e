import { userInfo } from 'node:os';
import { type Command, Option } from 'commander';
import { ALL } from '../../lambda/aws/client/index-reads';
import { EVENT_STATUSES } from '../../lambda/domain/event';
import { DEFAULT_STACK_NAME } from '../config/config';
import { DEFAULT_DATA_FOLDER } from '../local/data-folder';
import { connect, type Deployment } from '../operator/stack/deployment';
import type { TargetFlags } from '../operator/wording/hints';
import { UsageError } from '../user-error';
import { orderId, since, wholeNumber } from './flag-values';
import { askMfaCode } from './prompts';
import { say } from './terminal';

const DEFAULT_LIMIT = 50;

export interface TargetOptions extends TargetFlags {
  readonly json?: boolean;
}

export interface ListOptions extends TargetOptions {
  readonly csv?: boolean;
  readonly limit?: number;
  readonly all?: boolean;
}

export interface CommandHelp {
  readonly summary: string;
  readonly example: string;
}

export function subcommand(parent: Command, usage: string, { summary, example }: CommandHelp): Command {
  return parent.command(usage).description(summary).addHelpText('after', `\nExample:\n  ${example}`);
}

/** Adds a command that addresses the deployed stack or a running `dev`, with the flags that choose the stack. */
export function stackCommand(parent: Command, usage: string, help: CommandHelp): Command {
  return subcommand(parent, usage, help)
    .optionsGroup('Which stack:')
    .option('--stack <name>', `the CloudFormation stack (default: ${DEFAULT_STACK_NAME})`)
    .option('--profile <name>', 'the AWS profile')
    .option('--region <name>', 'the AWS region')
    .addOption(new Option('--local', 'a running `payhook dev` instead').conflicts(['stack', 'profile', 'region']))
    .option('--data <dir>', `with --local, its data folder (default: ${DEFAULT_DATA_FOLDER})`)
    .optionsGroup('Options:')
    .option('--json', 'print one JSON value a line');
}

/** Connects to the stack that the flags name. */
export function open({ local, data, stack = DEFAULT_STACK_NAME, profile, region }: TargetOptions): Promise<Deployment> {
  if (local) return connect({ data: data ?? DEFAULT_DATA_FOLDER });
  if (data !== undefined) throw new UsageError('--data names the folder of payhook dev, so it needs --local.');
  return connect({ stack, profile, region, askMfaCode });
}

/** Connects for a command that writes, and names the deployed stack before the command asks or changes anything. */
export async function openToWrite(options: TargetOptions): Promise<Deployment> {
  const deployment = await open(options);
  if (!deployment.local) say(`Using ${deployment.title}.`);
  return deployment;
}

export function withCsvOptions(command: Command): Command {
  return command
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .addOption(new Option('--excel', 'print CSV that Excel opens right').conflicts('json').implies({ csv: true }));
}

export function withListOptions(command: Command): Command {
  return withCsvOptions(command)
    .option('--limit <n>', `at most this many (default: ${DEFAULT_LIMIT})`, wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .addOption(new Option('--all', 'no limit').conflicts('limit'));
}

export function limitOf({ all, limit = DEFAULT_LIMIT }: ListOptions): number {
  return all ? ALL : limit;
}

const TIME_HELP = 'a time (UTC unless it names a zone), or 30m, 12h, 7d… ago';

export function withTimeRange(command: Command): Command {
  return command
    .option('--since <time>', `received since ${TIME_HELP}`, since)
    .option('--until <time>', 'received up to such a time', since);
}

export function withEventFilters(command: Command): Command {
  return command
    .option('--source <name>', 'of this source')
    .addOption(new Option('--status <status>', 'with this status').choices(EVENT_STATUSES))
    .option('--type <type>', "of this type, by the provider's name for it")
    .option('--order <id>', 'that name this order', orderId)
    .option('--since <time>', `received since ${TIME_HELP}`, since);
}

/** Returns the operator's user name on this machine. */
export function author(): string {
  try {
    return userInfo().username;
  } catch {
    return process.env.USER ?? 'unknown';
  }
}

/**
 * An unknown source is not an error, because a source that has left the configuration still has its events and orders.
 */
export function warnOfUnknownSource({ sources }: Deployment, name: string | undefined): void {
  if (name !== undefined && !sources.has(name))
    say(`No source is called ${name} now. The sources are ${[...sources.keys()].join(', ')}.`);
}
