import type { Command } from 'commander';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { open, stackCommand, type TargetOptions } from '../options';
import { escapeForTerminal, print, printJson } from '../terminal';

export function addUrls(program: Command): void {
  stackCommand(program, 'urls', {
    summary: 'Print each webhook URL, with how its provider wants it registered',
    example: 'payhook urls --profile shop',
  }).action(async (options: TargetOptions) => {
    for (const { name, providerName, provider, url, settings } of (await open(options)).sources.values()) {
      const registration = withTargetFlags(provider.registration.replace('SOURCE', name), flagsFor(options));
      const subscriptions = provider.subscriptions?.(settings);
      const events = subscriptions?.length ? subscriptions : undefined;
      const lines = [`${name} (${provider.title})`, url, registration];
      if (events) lines.push(`Subscribe to: ${events.join(', ')}`);
      if (options.json) await printJson({ source: name, provider: providerName, url, registration, events });
      else await print(lines.map(escapeForTerminal).join('\n  '));
    }
  });
}
