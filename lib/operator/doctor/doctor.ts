import { IndexNotReady } from '../../../lambda/aws/client/table';
import type { Keyring } from '../../../lambda/aws/keys/keyring';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { explainError } from '../wording/explain-error';
import { backlogChecks } from './backlog';
import { catchUpChecks } from './catching-up';
import { deliveryChecks } from './deliveries';
import { expiryChecks } from './expiry';
import { notificationChecks, pingStore } from './notifications';
import { forgery, keyVerdict, probe } from './source';
import { problem, type Verdict, warning } from './verdict';

export interface Finding extends Verdict {
  readonly check: string;
  readonly source: string | null;
}

/** Runs every check. One that cannot be run is a finding too, and the others go on. */
export async function examine(deployment: Deployment, { ping = false } = {}): Promise<Finding[]> {
  async function run(check: string, source: string | null, look: () => Promise<Verdict>): Promise<Finding> {
    const verdict = await look().catch((error: unknown) => {
      if (error instanceof IndexNotReady)
        return warning(`cannot be checked yet: ${error.message}`, 'Nothing is lost meanwhile. Run this again later.');
      // A policy or a stack from before there was a table of held deliveries is no fault of the deployment.
      const tolerated = check === 'held' && (!deployment.held || /AccessDenied/.test(String(error)));
      const detail = `could not be checked: ${explainError(error, deployment.local)}`;
      return (tolerated ? warning : problem)(detail, 'Fix that, and run this again.');
    });
    return { check, source, ...verdict };
  }

  async function examineSource(source: DeployedSource): Promise<Finding[]> {
    let keyring = null as Keyring | null;
    const keyed = await run('key', source.name, async () => {
      keyring = await getKeyring(deployment.secrets, source.secretId);
      return keyVerdict(source, keyring?.key);
    });
    const signer = keyring?.key && keyed.result !== 'problem' ? { ...keyring, key: keyring.key } : undefined;
    const checks = {
      ...(signer && { forgery: () => forgery(source, signer), probe: () => probe(deployment, source, signer) }),
      ...deliveryChecks(deployment, source),
      ...catchUpChecks(deployment, source),
    };
    const findings = [keyed];
    for (const [check, look] of Object.entries(checks)) findings.push(await run(check, source.name, look));
    return findings;
  }

  const bySource = await Promise.all([...deployment.sources.values()].map(examineSource));
  const ofStack = Object.entries({
    ...backlogChecks(deployment),
    ...expiryChecks(deployment),
    ...notificationChecks(deployment),
    ...(ping && { store: () => pingStore(deployment) }),
  }).map(([check, look]) => run(check, null, look));
  return [...bySource.flat(), ...(await Promise.all(ofStack))];
}
