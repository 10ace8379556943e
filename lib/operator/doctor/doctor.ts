import { IndexNotReady } from '../../../lambda/aws/client/table';
import type { Keyring } from '../../../lambda/aws/keys/keyring';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { explainError } from '../wording/explain-error';
import { backlogChecks } from './backlog';
import { catchUpChecks } from './catching-up';
import { deliveryChecks } from './deliveries';
import { type Checks, type Diagnosis, problem, warning } from './diagnosis';
import { notificationChecks, pingStore } from './notifications';
import { checkForgery, checkProbe, diagnoseKey } from './source';
import { testSourceChecks } from './test-sources';

export interface Finding extends Diagnosis {
  readonly check: string;
  /** The source that was checked, or null for a check of the whole stack. */
  readonly source: string | null;
}

/** Runs every check. A check that cannot be run becomes a finding too, and the other checks go on. */
export async function examine(deployment: Deployment, { ping = false } = {}): Promise<Finding[]> {
  const sources = [...deployment.sources.values()];
  const bySource = await Promise.all(sources.map((source) => examineSource(deployment, source)));

  const stackChecks: Checks = { ...backlogChecks(deployment), ...notificationChecks(deployment) };
  if (ping) stackChecks.store = () => pingStore(deployment);
  const ofStack = await Promise.all(
    Object.entries(stackChecks).map(([check, diagnose]) => runCheck(deployment, { check, source: null }, diagnose)),
  );
  return [...bySource.flat(), ...ofStack];
}

async function examineSource(deployment: Deployment, source: DeployedSource): Promise<Finding[]> {
  let keyring = null as Keyring | null;
  const keyFinding = await runCheck(deployment, { check: 'key', source: source.name }, async () => {
    keyring = await getKeyring(deployment.secrets, source.secretId);
    return diagnoseKey(source, keyring?.key);
  });

  // The checks that post a delivery are left out unless the source has a usable key.
  const postingChecks: Checks = {};
  if (keyring?.key && keyFinding.result !== 'problem') {
    const credentials = { ...keyring, key: keyring.key };
    postingChecks.forgery = () => checkForgery(source, credentials);
    postingChecks.probe = () => checkProbe(deployment, source, credentials);
  }
  const checks = {
    ...postingChecks,
    ...deliveryChecks(deployment, source),
    ...testSourceChecks(deployment, source),
    ...catchUpChecks(deployment, source),
  };

  const findings = [keyFinding];
  for (const [check, diagnose] of Object.entries(checks))
    findings.push(await runCheck(deployment, { check, source: source.name }, diagnose));
  return findings;
}

async function runCheck(
  deployment: Deployment,
  { check, source }: Pick<Finding, 'check' | 'source'>,
  diagnose: () => Promise<Diagnosis>,
): Promise<Finding> {
  const diagnosis = await diagnose().catch((error: unknown) => diagnoseError(deployment, check, error));
  return { check, source, ...diagnosis };
}

function diagnoseError(deployment: Deployment, check: string, error: unknown): Diagnosis {
  if (error instanceof IndexNotReady)
    return warning(`cannot be checked yet: ${error.message}`, 'Nothing is lost meanwhile. Run this again later.');
  // A stack or an IAM policy may be older than the table of held deliveries. The stack works all the same.
  const predatesHeldTable = check === 'held' && (!deployment.held || /AccessDenied/.test(String(error)));
  const diagnose = predatesHeldTable ? warning : problem;
  return diagnose(`could not be checked: ${explainError(error, deployment.local)}`, 'Fix that, and run this again.');
}
