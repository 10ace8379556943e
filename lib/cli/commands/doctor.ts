import type { Command } from 'commander';
import { examine } from '../../operator/doctor/doctor';
import { aimed, flagsFor } from '../../operator/wording/hints';
import { UserError } from '../../user-error';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { aligned, counted, print, printJson, say } from '../terminal';

export function addDoctor(program: Command): void {
  stackCommand(program, 'doctor', {
    summary:
      'Check the keys, a forgery, a signed probe, real and held deliveries and the backlog, and say how to fix each finding',
    example: 'payhook doctor --stack Payhook',
  })
    .option('--ping-store', 'also have the deployed function post a signed test message to the store')
    .action(async (options: TargetOptions & { pingStore?: boolean }) => {
      const findings = (await examine(await openToWrite(options), { ping: options.pingStore })).map((finding) => ({
        ...finding,
        fix: finding.fix && aimed(finding.fix, flagsFor(options)),
      }));
      if (options.json) for (const finding of findings) await printJson(finding);
      else {
        const rows = findings.flatMap(({ result, source, check, detail, fix }) => [
          [result, source ? `${source} ${check}` : check, detail],
          ...(fix ? [['', '', fix]] : []),
        ]);
        await print(aligned(rows).join('\n'));
      }
      const problems = findings.filter(({ result }) => result === 'problem').length;
      if (problems > 0) throw new UserError(`Found ${counted(problems, 'problem')}.`);
      const warnings = findings.filter(({ result }) => result === 'warning').length;
      say(warnings > 0 ? `Found no problem, but ${counted(warnings, 'warning')}.` : 'Found no problem.');
    });
}
