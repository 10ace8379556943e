import { type Command, Option } from 'commander';
import { bodyOf } from '../../../lambda/aws/log/event-log';
import { bodyText, readAgain, storedEvent, summaryOf } from '../../operator/events/events';
import { UserError } from '../../user-error';
import { EVENT_LAYOUT, someOf } from '../layouts';
import { type Format, Listing } from '../listing';
import { open, stackCommand, type TargetOptions, withCsvOptions } from '../options';
import { printReadAs } from '../print-order';
import { escapeForTerminal, print, printTable, say } from '../terminal';

interface Options extends TargetOptions, Format {
  readonly raw?: boolean;
}

export function addEvent(program: Command): void {
  const command = stackCommand(program, 'event <id>', {
    summary: 'Show one event',
    example: 'payhook event 5f0c3a9e1b7d4c62a8e90f13d2b46c75 --raw > body.json',
  });
  withCsvOptions(command)
    .addOption(new Option('--raw', 'write the body as received, byte for byte').conflicts(['json', 'csv', 'excel']))
    .action(async (id: string, options: Options) => {
      const deployment = await open(options);
      const stored = await storedEvent(deployment, id);
      if (options.raw && stored.erasedAt)
        throw new UserError(
          `The body of event ${id} was erased at ${stored.erasedAt}, on request or under bodyRetentionDays.`,
        );
      if (options.raw && !process.stdout.isTTY) return print(bodyOf(stored).bytes);
      if (options.raw) {
        say('On a terminal, control characters are escaped. Redirect the output to get the exact bytes.');
        return print(bodyText(stored).split(/\r?\n/).map(escapeForTerminal).join('\n'));
      }

      const event = await summaryOf(deployment, stored);
      if (options.json || options.csv) return new Listing(EVENT_LAYOUT, options).write([event]);
      await printTable([
        ['Event', event.id],
        ['Source', event.source],
        ['Type', event.type ?? '-'],
        ['Status', event.status],
        ['Origin', event.origin],
        ...(event.reason === null ? [] : [['Reason', event.reason]]),
        ...(event.dismissal
          ? [['Dismissed', `${event.dismissal.at} by ${event.dismissal.by}: ${event.dismissal.note}`]]
          : []),
        ['Orders', someOf(event.orderIds)],
        ['Received', event.receivedAt],
        ['Occurred', event.occurredAt ?? '-'],
        ...(event.erasedAt ? [['Erased', event.erasedAt]] : []),
      ]);
      const read = readAgain(deployment, stored);
      if (read) await printReadAs(read.orders);
    });
}
