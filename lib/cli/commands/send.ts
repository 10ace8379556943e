import type { Command } from 'commander';
import { deliver, jsonBytes } from '../../operator/sources/deliveries';
import { credentialsOf } from '../../operator/sources/keys';
import { type DeployedSource, type Deployment, sourceNamed } from '../../operator/stack/deployment';
import { flagsFor } from '../../operator/wording/hints';
import { UsageError, UserError } from '../../user-error';
import { orderId } from '../flag-values';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { confirm, readInput } from '../prompts';
import { printJson, printTable, say } from '../terminal';

interface Options extends TargetOptions {
  readonly sample?: string;
  readonly order?: string;
  readonly yes?: boolean;
}

export function addSend(program: Command): void {
  stackCommand(program, 'send <source> [file]', {
    summary: 'Sign a file (- for stdin) or a built-in sample as the provider would, and post it',
    example: 'payhook send ebp --sample refund --order ORD_1 --local',
  })
    .option('--sample <name>', 'which sample (default: a capture, or at Eximbay a chargeback)')
    .option('--order <id>', "the sample's order (default: a new one)", orderId)
    .option('--yes', 'send a sample to a deployed stack without asking')
    .action(run);
}

async function run(name: string, file: string | undefined, options: Options): Promise<void> {
  const isSample = file === undefined;
  const hasSampleFlags = options.sample !== undefined || options.order !== undefined;
  if (hasSampleFlags && !isSample)
    throw new UsageError('--sample and --order are for the built-in samples. Leave them out to send a file.');
  const deployment = await openToWrite(options);
  const source = sourceNamed(deployment, name);
  const credentials = await credentialsOf(deployment, source);
  const bytes = isSample ? sampleOf(source, options) : await readInput(file);
  if (isSample && !deployment.local) await confirmSample(deployment, options);

  const reply = await deliver(source, bytes, credentials);
  const accepted = reply.status === 200;
  if (options.json) await printJson(reply);
  else if (accepted) await printTable([[String(reply.status), reply.result ?? '', reply.eventId ?? '']]);
  if (!accepted) {
    const hint = reply.status === 401 ? '\nA key that has just been set works within 10 s.' : '';
    throw new UserError(`The delivery was refused with ${reply.status}: ${reply.body.slice(0, 200)}${hint}`);
  }
  if (reply.result === 'quarantined')
    say(
      `It is kept, but not all of it could be read. \`payhook event ${reply.eventId}${flagsFor(options)}\` says why.`,
    );
}

function sampleOf({ provider, settings }: DeployedSource, { sample, order }: Options): Buffer {
  const samples = new Map(Object.entries(provider.samples));
  const names = [...samples.keys()];
  const name = sample ?? (samples.has('capture') ? 'capture' : names[0]);
  const makeSample = samples.get(name ?? '');
  if (!makeSample)
    throw new UsageError(`${provider.title} has no sample ${name}. Its samples are ${names.join(', ')}.`);
  const sampleOrderId = order ?? `SAMPLE-${Date.now().toString(36).toUpperCase()}`;
  return jsonBytes(makeSample({ orderId: sampleOrderId, at: new Date(), settings }));
}

/** Throws unless the operator agrees to send a sample to a deployed stack. */
async function confirmSample({ title }: Deployment, { yes }: Options): Promise<void> {
  say(
    `Warning: a sample becomes a real event and order in ${title}. It cannot be removed, and a notified store hears of it.`,
  );
  if (yes || (process.stdin.isTTY && (await confirm('Send it?')))) return;
  throw new UserError(
    'Nothing was sent. Pass --yes to send it, or use `payhook doctor` for a test that touches no order.',
  );
}
