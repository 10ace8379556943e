import type { Command } from 'commander';
import { writeOrders } from '../../../lambda/domain/stored-forms';
import { normalize } from '../../../lambda/providers/kit/normalize';
import { sourceOf } from '../../../lambda/providers/source';
import { DEFAULTS } from '../../config/config';
import { loadConfig } from '../../config/load-config';
import { explainReading } from '../../operator/events/explain-reading';
import { UserError } from '../../user-error';
import { subcommand } from '../options';
import { printReadAs } from '../print-order';
import { readInput } from '../prompts';
import { printJson, printTable, say } from '../terminal';

export function addRead(program: Command): void {
  subcommand(program, 'read <source> <file>', {
    summary: 'Show how a saved body (- for stdin) would be read. It needs no stack, key or credentials',
    example: 'payhook read stripe body.json',
  })
    .option('--config <file>', 'the configuration (default: payhook.json, if there is one)')
    .option('--json', 'print JSON')
    .action(async (name: string, file: string, options: { config?: string; json?: boolean }) => {
      const { sources = DEFAULTS.sources, providers: descriptions } = loadConfig(options.config);
      // A name that is not a configured source is taken for the name of a provider.
      const settings = new Map(Object.entries(sources)).get(name) ?? { provider: name };
      const source = sourceOf(name, settings, { descriptions });
      if (!source)
        throw new UserError(
          `There is no source or provider of that name. The sources are ${Object.keys(sources).join(', ')}.`,
        );

      const body = { bytes: await readInput(file), charset: null };
      const event = normalize(source, body);
      const { id, type, occurredAt, outcome, reason, orders } = event;
      const description = source.provider.description;
      if (description) say(...explainReading(description, body, event));
      if (options.json) return printJson({ type, occurredAt, outcome, reason, orders: writeOrders(orders), id });
      await printTable([
        ['Event', id],
        ['Type', type ?? '-'],
        ['Occurred', occurredAt ?? '-'],
        ['Outcome', outcome],
        ...(reason ? [['Reason', reason]] : []),
      ]);
      await printReadAs(orders, source);
    });
}
