import { signingKeyOf } from '../../../lambda/aws/keys/notify-secret';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import type { PingAnswer, PingRequest } from '../../../lambda/notify';
import { approximateDepth } from '../stack/dead-letters';
import type { DeployedOutbox, Deployment } from '../stack/deployment';
import { invoke } from '../stack/invoke';
import { listUndelivered } from '../stack/notifications';
import { type Checks, COUNT_LIMIT, type Diagnosis, ok, problem } from './diagnosis';

/** Has the deployed function post a test message to the store. No other check sends the store anything. */
export async function pingStore({ outbox, local }: Deployment): Promise<Diagnosis> {
  const applyChange = local ? 'start `payhook dev` again' : 'run `cdk deploy`';
  if (!outbox?.notifier) return problem('there is no store to ping', `Set notify.url, and ${applyChange}.`);
  const answer = await invoke<PingAnswer>(outbox.notifier, { ping: true } satisfies PingRequest);
  if (answer.ok) return ok(answer.reason);
  return problem(
    answer.reason,
    'Check notify.url, and that the store has the key from `payhook secret show notify`. If it wants a login, run `payhook secret set notify --header Authorization`.',
  );
}

/** Checks the key that signs notifications, and that none is undelivered. There is no check without `notify`. */
export function notificationChecks(deployment: Deployment): Checks {
  const { outbox } = deployment;
  if (!outbox) return {};
  const { secretId } = outbox;
  const checks: Checks = {};
  if (secretId) checks['notify key'] = () => checkNotifyKey(deployment, secretId);
  checks.notifications = () => checkUndelivered(deployment, outbox);
  return checks;
}

async function checkNotifyKey({ secrets }: Deployment, secretId: string): Promise<Diagnosis> {
  const keyring = await getKeyring(secrets, secretId);
  const signingKey = signingKeyOf(keyring?.key ?? '');
  return signingKey ? ok('is set') : problem('is not a whsec_ key', 'Run `payhook secret set notify`.');
}

async function checkUndelivered(deployment: Deployment, outbox: DeployedOutbox): Promise<Diagnosis> {
  const [undelivered, deadLetters] = await Promise.all([
    listUndelivered(deployment, COUNT_LIMIT),
    approximateDepth(outbox.deadLetters),
  ]);
  const [first] = undelivered;
  if (!first && deadLetters === 0) return ok('none is undelivered');

  const markedDead = undelivered.filter(({ state }) => state === 'dead').length;
  // A notification that is out of tries usually has both a mark and a dead letter, so the counts are not added.
  const outOfTries = Math.max(markedDead, deadLetters);
  const counts = `${outOfTries} out of tries, ${undelivered.length - markedDead} still being tried`;
  const example = first
    ? `; ${first.source} ${first.orderId ?? first.eventId} since ${first.since}: ${first.reason ?? 'not tried yet'}`
    : '';
  const nextStep = outOfTries > 0 ? 'Then run `payhook redeliver`.' : 'The tries go on by themselves.';
  return problem(
    counts + example,
    `Check that the store is up, and that it has the key from \`payhook secret show notify\`. ${nextStep}`,
  );
}
