import { signingKeyOf } from '../../../lambda/aws/keys/notify-secret';
import { getKeyring } from '../../../lambda/aws/keys/secrets';
import type { PingAnswer, PingRequest } from '../../../lambda/notify';
import { approximateDepth } from '../stack/dead-letters';
import type { Deployment } from '../stack/deployment';
import { invoke } from '../stack/invoke';
import { listUndelivered } from '../stack/notifications';
import { type Checks, COUNT_LIMIT, ok, problem, type Verdict } from './verdict';

/** The only check that sends the store anything. */
export async function pingStore({ outbox, local }: Deployment): Promise<Verdict> {
  const apply = local ? 'start `payhook dev` again' : 'run `cdk deploy`';
  if (!outbox?.notifier) return problem('there is no store to ping', `Set notify.url, and ${apply}.`);
  const answer = await invoke<PingAnswer>(outbox.notifier, { ping: true } satisfies PingRequest);
  if (answer.ok) return ok(answer.reason);
  return problem(
    answer.reason,
    'Check notify.url, and that the store has the key from `payhook secret show notify`. If it wants a login, run `payhook secret set notify --header Authorization`.',
  );
}

export function notificationChecks(deployment: Deployment): Checks {
  const { outbox, secrets } = deployment;
  if (!outbox) return {};
  const { secretId, deadLetters } = outbox;

  async function notifications(): Promise<Verdict> {
    const [undelivered, letters] = await Promise.all([
      listUndelivered(deployment, COUNT_LIMIT),
      approximateDepth(deadLetters),
    ]);
    const [first] = undelivered;
    if (!first && letters === 0) return ok('none is undelivered');
    const dead = undelivered.filter(({ state }) => state === 'dead').length;
    const counts = `${Math.max(dead, letters)} out of tries, ${undelivered.length - dead} still being tried`;
    const example = first
      ? `; ${first.source} ${first.orderId ?? first.eventId} since ${first.since}: ${first.reason ?? 'not tried yet'}`
      : '';
    const next = dead + letters > 0 ? 'Then run `payhook redeliver`.' : 'The tries go on by themselves.';
    return problem(
      counts + example,
      `Check that the store is up, and that it has the key from \`payhook secret show notify\`. ${next}`,
    );
  }

  async function key(id: string): Promise<Verdict> {
    const usable = signingKeyOf((await getKeyring(secrets, id))?.key ?? '');
    return usable ? ok('is set') : problem('is not a whsec_ key', 'Run `payhook secret set notify`.');
  }
  return { ...(secretId && { 'notify key': () => key(secretId) }), notifications };
}
