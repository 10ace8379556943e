import { Command, CommanderError } from 'commander';
import { explainError } from '../operator/wording/explain-error';
import { flagsFor, withTargetFlags } from '../operator/wording/hints';
import { errorCode, NegativeAnswer, UsageError } from '../user-error';
import { addAmend } from './commands/amend';
import { addCatchUp } from './commands/catch-up';
import { addCheck } from './commands/check';
import { addConsole } from './commands/console';
import { addDev } from './commands/dev';
import { addDismiss } from './commands/dismiss';
import { addDoctor } from './commands/doctor';
import { addErase } from './commands/erase';
import { addEvent } from './commands/event';
import { addEvents } from './commands/events';
import { addFind } from './commands/find';
import { addOrder } from './commands/order';
import { addOrders } from './commands/orders';
import { addRead } from './commands/read';
import { addReadmit } from './commands/readmit';
import { addReconcile } from './commands/reconcile';
import { addRedeliver } from './commands/redeliver';
import { addRefused } from './commands/refused';
import { addRegister } from './commands/register';
import { addReplay } from './commands/replay';
import { addSecret } from './commands/secret';
import { addSend } from './commands/send';
import { addUrls } from './commands/urls';
import { say } from './terminal';

const COMMANDS = [
  addDev,
  addSecret,
  addSend,
  addRead,
  addEvents,
  addEvent,
  addOrders,
  addOrder,
  addFind,
  addCheck,
  addReconcile,
  addAmend,
  addDismiss,
  addErase,
  addReplay,
  addRefused,
  addReadmit,
  addCatchUp,
  addRedeliver,
  addUrls,
  addRegister,
  addDoctor,
  addConsole,
];

/** Runs a command and returns its exit code: 0, 1 for a failure, 2 for wrong usage. */
export async function main(args: readonly string[]): Promise<number> {
  // The SDK's warning about its own future releases is of no use in the output of a command.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  // It is not a failure if the reader closes the pipe early, as `head` does.
  process.stdout.on('error', (error) => process.exit(errorCode(error) === 'EPIPE' ? 0 : 1));

  let targetFlags = '';
  const program = new Command('payhook')
    .description('Payment webhooks as an event log and order state.')
    .version((require('payhook/package.json') as { version: string }).version)
    .configureOutput({ outputError: (text) => say(usageLine(text)) })
    .hook('preAction', (_, command) => {
      targetFlags = flagsFor(command.opts());
    })
    .exitOverride();
  for (const add of COMMANDS) add(program);

  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (error instanceof NegativeAnswer) return 1;
    const message = withTargetFlags(explainError(error, args.includes('--local')), targetFlags);
    say(...`payhook: ${message}`.split('\n'));
    return error instanceof UsageError ? 2 : 1;
  }
}

/** Puts commander's error on one line. It drops what follows `=` in an unknown option, because that might be a key. */
function usageLine(text: string): string {
  const message = text.replace(/^error: /, '').replace(/(unknown option '[^=']*)=.*'/s, "$1'");
  return `payhook: ${message.trim().replace(/\s*\n/g, ' ')} (see --help)`;
}
