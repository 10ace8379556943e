import type { Command } from 'commander';
import { startConsole } from '../../console/server';
import { flagsFor } from '../../operator/wording/hints';
import { port } from '../flag-values';
import { open, stackCommand, type TargetOptions } from '../options';
import { interruption } from '../prompts';
import { print, printJson, say } from '../terminal';

export function addConsole(program: Command): void {
  stackCommand(program, 'console', {
    summary: 'Serve a read-only page of events and orders on 127.0.0.1',
    example: 'payhook console --profile shop',
  })
    .option('--port <n>', 'the port (default: 4041, or a free one if that is taken)', port)
    .action(async (options: TargetOptions & { port?: number }) => {
      const deployment = await open(options);
      const interrupted = interruption();
      const { url, close } = await startConsole(deployment, { port: options.port, flags: flagsFor(options) });
      await (options.json ? printJson({ url }) : print(url));
      say(`This is the console of ${deployment.title}. Ctrl-C stops it.`);
      await interrupted;
      await close();
    });
}
