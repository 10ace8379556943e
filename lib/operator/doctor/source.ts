import { randomUUID } from 'node:crypto';
import { PROBE_TYPE } from '../../../lambda/domain/event';
import { untilProcessed } from '../events/events';
import { type Credentials, deliver, jsonBytes, randomKey } from '../sources/deliveries';
import { pasteWarningFor } from '../sources/pasted-key';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Diagnosis, ok, problem, warning } from './diagnosis';

const PROBE_SECONDS = 20;
const ADDRESS_NOT_ALLOWED = warning(
  'not tried: allowedIps keeps this machine out',
  'Run this from an allowed address.',
);
const READ_VERIFY_LOG = 'Read `reason` in the log of the verification function.';

function probeBody({ provider }: DeployedSource): Buffer {
  return jsonBytes(provider.envelope.empty(PROBE_TYPE, randomUUID()));
}

export function diagnoseKey({ name, provider }: DeployedSource, key: string | undefined): Diagnosis {
  const setCommand = `\`payhook secret set ${name}\``;
  if (!key)
    return problem(
      'is not set, so every delivery gets 503',
      `Run ${setCommand}, or take the source out of the configuration.`,
    );
  const requiredForm = provider.keyMustBe?.(key);
  if (requiredForm) return problem(`is not ${requiredForm}, so every delivery is refused`, `Run ${setCommand}.`);
  const oddity = pasteWarningFor(key);
  return oddity
    ? warning(oddity, `Unless the provider's key really is so, run ${setCommand} with the key alone.`)
    : ok('is set');
}

/** Posts a delivery that is signed with a random key, which the stack must refuse. */
export async function checkForgery(source: DeployedSource, credentials: Credentials): Promise<Diagnosis> {
  const { status } = await deliver(source, probeBody(source), { ...credentials, key: randomKey() });
  if (status === 401) return ok('is refused');
  if (status === 403) return ADDRESS_NOT_ALLOWED;
  if (status !== 200) return problem(`got ${status} instead of 401`, READ_VERIFY_LOG);
  return problem(
    'WAS ACCEPTED',
    `Something other than payhook's verification answers at ${source.url}. Check the domain and deploy again.`,
  );
}

/** Posts a correctly signed event that names no order, and waits until the consumer has processed it. */
export async function checkProbe(
  deployment: Deployment,
  source: DeployedSource,
  credentials: Credentials,
): Promise<Diagnosis> {
  const { status, eventId } = await deliver(source, probeBody(source), credentials);
  if (status === 403) return ADDRESS_NOT_ALLOWED;
  if (status === 401)
    return problem('was refused', "If the key has just changed, wait 10 s. Otherwise check this machine's clock.");
  if (status !== 200 || !eventId) return problem(`got ${status} instead of 200`, READ_VERIFY_LOG);
  const event = await untilProcessed(deployment, eventId, PROBE_SECONDS);
  if (event?.status === 'logged') return ok('passed through the queue and the consumer');
  return problem(
    `was acknowledged, but is ${event?.status ?? 'not in the log'}`,
    "Check that the consumer's trigger is enabled, and read the logs of the verification function and the consumer.",
  );
}
