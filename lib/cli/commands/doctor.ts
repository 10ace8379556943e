import type { Command } from 'commander';
import { examine, type Finding } from '../../operator/doctor/doctor';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { UserError } from '../../user-error';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { aligned, counted, print, printJson, say } from '../terminal';

interface Options extends TargetOptions {
  readonly pingStore?: boolean;
}

export function addDoctor(program: Command): void {
  stackCommand(program, 'doctor', {
    summary:
      'Check the keys, a forgery, a signed probe, real and held deliveries and the backlog, and say how to fix each finding',
    example: 'payhook doctor --stack Payhook',
  })
    .option('--ping-store', 'also have the deployed function post a signed test message to the store')
    .action(run);
}

async function run(options: Options): Promise<void> {
  const deployment = await openToWrite(options);
  const examined = await examine(deployment, { ping: options.pingStore });
  const flags = flagsFor(options);
  const findings = examined.map((finding) => ({ ...finding, fix: finding.fix && withTargetFlags(finding.fix, flags) }));
  if (options.json) for (const finding of findings) await printJson(finding);
  else await print(aligned(findings.flatMap(rowsOf)).join('\n'));

  const problems = findings.filter(({ result }) => result === 'problem').length;
  if (problems > 0) throw new UserError(`Found ${counted(problems, 'problem')}.`);
  const warnings = findings.filter(({ result }) => result === 'warning').length;
  say(warnings > 0 ? `Found no problem, but ${counted(warnings, 'warning')}.` : 'Found no problem.');
}

/** A finding has one row, and a second for its fix. */
function rowsOf({ result, source, check, detail, fix }: Finding): string[][] {
  const rows = [[result, source ? `${source} ${check}` : check, detail]];
  if (fix) rows.push(['', '', fix]);
  return rows;
}
