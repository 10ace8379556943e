import { randomUUID } from 'node:crypto';
import { PROBE_TYPE } from '../../../lambda/domain/event';
import { untilProcessed } from '../events/events';
import { type Credentials, deliver, jsonBytes, randomKey } from '../sources/deliveries';
import { oddityOf } from '../sources/pasted-key';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { ok, problem, type Verdict, warning } from './verdict';

const PROBE_SECONDS = 20;
const NOT_FROM_HERE = warning('not tried: allowedIps keeps this machine out', 'Run this from an allowed address.');
const READ_VERIFY_LOG = 'Read `reason` in the log of the verification function.';

function probeBody({ provider }: DeployedSource): Buffer {
  return jsonBytes(provider.envelope.empty(PROBE_TYPE, randomUUID()));
}

export function keyVerdict({ name, provider }: DeployedSource, key: string | undefined): Verdict {
  const set = `\`payhook secret set ${name}\``;
  if (!key)
    return problem(
      'is not set, so every delivery gets 503',
      `Run ${set}, or take the source out of the configuration.`,
    );
  const wanted = provider.keyMustBe?.(key);
  if (wanted) return problem(`is not ${wanted}, so every delivery is refused`, `Run ${set}.`);
  const oddity = oddityOf(key);
  return oddity
    ? warning(oddity, `Unless the provider's key really is so, run ${set} with the key alone.`)
    : ok('is set');
}

export async function forgery(source: DeployedSource, credentials: Credentials): Promise<Verdict> {
  const { status } = await deliver(source, probeBody(source), { ...credentials, key: randomKey() });
  if (status === 401) return ok('is refused');
  if (status === 403) return NOT_FROM_HERE;
  if (status !== 200) return problem(`got ${status} instead of 401`, READ_VERIFY_LOG);
  return problem(
    'WAS ACCEPTED',
    `Something other than payhook's verification answers at ${source.url}. Check the domain and deploy again.`,
  );
}

export async function probe(
  deployment: Deployment,
  source: DeployedSource,
  credentials: Credentials,
): Promise<Verdict> {
  const { status, eventId } = await deliver(source, probeBody(source), credentials);
  if (status === 403) return NOT_FROM_HERE;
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
