import type { Command } from 'commander';
import { outboxOf, redeliver } from '../../operator/stack/notifications';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { counted, printJson, say } from '../terminal';

export function addRedeliver(program: Command): void {
  stackCommand(program, 'redeliver', {
    summary: 'Send the notifications that ran out of tries to the store again',
    example: 'payhook redeliver --profile shop',
  }).action(async (options: TargetOptions) => {
    const queued = await redeliver(outboxOf(await openToWrite(options)));
    if (options.json) await printJson({ queued });
    say(`Queued ${counted(queued, 'notification')} again.`);
  });
}
