import { take } from '../../../lambda/aws/client/index-reads';
import { getSharedId } from '../../../lambda/aws/log/deduplication';
import { getSourceState } from '../../../lambda/aws/log/source-state';
import type { Path } from '../../../lambda/providers/kit/description';
import { millisecondsOf } from '../../config/config';
import { listHeld } from '../sources/held';
import { lastRealDelivery } from '../sources/last-delivery';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Checks, COUNT_LIMIT, countText, ok, problem, type Verdict, warning } from './verdict';

/** What only the provider's own deliveries can show. A probe is signed with the stored key, right or wrong. */
export function deliveryChecks(deployment: Deployment, { name, expectEvery, provider }: DeployedSource): Checks {
  let last: Promise<string | null> | undefined;
  const lastReal = (): Promise<string | null> => (last ??= lastRealDelivery(deployment, name));
  const register = 'Check at the provider that the webhook is on, and has the URL from `payhook urls`.';
  return {
    async deliveries() {
      const at = await lastReal();
      const detail = at
        ? `the last real one came at ${at}`
        : 'no real one yet, so the key and the registration are unproven';
      const since = expectEvery && (at ?? (await getSourceState(deployment.log, name)).awaitedSince);
      if (since && Date.now() - Date.parse(since) > millisecondsOf(expectEvery))
        return problem(`${detail}, and one is expected every ${expectEvery}`, register);
      return at ? ok(detail) : warning(detail, `${register} Have it send an event, then run this again.`);
    },

    async held() {
      const held = await take(listHeld(deployment, { source: name }, COUNT_LIMIT), COUNT_LIMIT);
      const [newest] = held;
      if (!newest) return ok('no refused delivery');
      const reasons = [...new Set(held.map(({ reason }) => reason))].join(', ');
      const detail = `${countText(held.length)} refused (${reasons}), the newest at ${newest.receivedAt}`;
      const fix =
        `If \`payhook refused --source ${name}\` shows the provider's, fix the key or toleranceSeconds and run ` +
        `\`payhook readmit\`. \`payhook refused --source ${name} --clear\` drops forgeries.`;
      return ((await lastReal()) ?? '') > newest.receivedAt
        ? warning(`${detail}; a real one was accepted since`, fix)
        : problem(`${detail}, and no real one accepted since`, fix);
    },

    ...(provider.unprovenIdPath && { 'event ids': () => eventIds(deployment, name, provider.unprovenIdPath) }),
  };
}

/** The warning lasts until the description has another `id`. */
async function eventIds({ log }: Deployment, source: string, path: Path | undefined): Promise<Verdict> {
  const shared = await getSharedId(log, source);
  if (shared?.path !== JSON.stringify(path)) return ok('none has come with other money');
  return warning(
    `are not unique: that of event ${shared.eventId} came with other money at ${shared.at}, and both are kept`,
    "Point the description's id at the event's own id, or leave it out. Compare older orders with the provider's list: version 0.2 dropped such events.",
  );
}
