import { type Command, Option } from 'commander';
import { bodyOf, type StoredEvent } from '../../../lambda/aws/log/event-log';
import type { EventSummary } from '../../../lambda/domain/event';
import { bodyText, parseAgain, storedEvent, summaryOf } from '../../operator/events/events';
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
    .action(run);
}

async function run(id: string, options: Options): Promise<void> {
  const deployment = await open(options);
  const stored = await storedEvent(deployment, id);
  if (options.raw) return printBody(stored);

  const event = await summaryOf(deployment, stored);
  if (options.json || options.csv) return new Listing(EVENT_LAYOUT, options).write([event]);
  await printTable(rowsOf(event));
  const parsed = parseAgain(deployment, stored);
  if (parsed) await printReadAs(parsed.orders, deployment.sources.get(event.source));
}

async function printBody(stored: StoredEvent): Promise<void> {
  const { id, erasedAt } = stored;
  if (erasedAt)
    throw new UserError(`The body of event ${id} was erased at ${erasedAt}, on request or under bodyRetentionDays.`);
  if (!process.stdout.isTTY) return print(bodyOf(stored).bytes);
  say('On a terminal, control characters are escaped. Redirect the output to get the exact bytes.');
  return print(bodyText(stored).split(/\r?\n/).map(escapeForTerminal).join('\n'));
}

function rowsOf(event: EventSummary): string[][] {
  const { reason, dismissal, erasedAt } = event;
  const rows = [
    ['Event', event.id],
    ['Source', event.source],
    ['Type', event.type ?? '-'],
    ['Status', event.status],
    ['Origin', event.origin],
  ];
  if (reason !== null) rows.push(['Reason', reason]);
  if (dismissal) rows.push(['Dismissed', `${dismissal.at} by ${dismissal.by}: ${dismissal.note}`]);
  rows.push(['Orders', someOf(event.orderIds)], ['Received', event.receivedAt], ['Occurred', event.occurredAt ?? '-']);
  if (erasedAt) rows.push(['Erased', erasedAt]);
  return rows;
}
