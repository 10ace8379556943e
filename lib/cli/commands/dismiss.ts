import type { Command } from 'commander';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { dismiss } from '../../operator/events/event-changes';
import { storedEvent } from '../../operator/events/events';
import { UserError } from '../../user-error';
import { note } from '../flag-values';
import { author, openToWrite, stackCommand, type TargetOptions } from '../options';
import { counted, printJson, say } from '../terminal';

export function addDismiss(program: Command): void {
  stackCommand(program, 'dismiss <events...>', {
    summary: "Take quarantined events that are dealt with out of doctor and the console's Attention",
    example: 'payhook dismiss 5f0c3a9e1b7d4c62a8e90f13d2b46c75 --note "a test from the provider"',
  })
    .requiredOption('--note <text>', 'why; it stays on the event', note)
    .action(async (ids: string[], options: TargetOptions & { note: string }) => {
      const deployment = await openToWrite(options);
      const events = await mapLimited([...new Set(ids)], 10, (id) => storedEvent(deployment, id));
      const notQuarantined = events.find(({ status }) => status !== 'quarantined');
      if (notQuarantined)
        throw new UserError(
          `Event ${notQuarantined.id} is ${notQuarantined.status}, not quarantined. Nothing was dismissed.`,
        );

      for (const { id, reason } of events) {
        const dismissal = { at: new Date().toISOString(), by: author(), note: options.note };
        const dismissed = await dismiss(deployment.log, { id, reason }, dismissal);
        if (!dismissed) throw new UserError(`Event ${id} has just been replayed. Look at it again.`);
        if (options.json) await printJson({ id, dismissal });
      }
      say(`Dismissed ${counted(events.length, 'event')}.`);
    });
}
