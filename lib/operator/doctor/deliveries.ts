import { take } from '../../../lambda/aws/client/index-reads';
import { getSharedId } from '../../../lambda/aws/log/deduplication';
import { getSourceState } from '../../../lambda/aws/log/source-state';
import type { Path } from '../../../lambda/providers/kit/description';
import { millisecondsOf } from '../../config/config';
import { listHeld } from '../sources/held';
import { lastRealDelivery } from '../sources/last-delivery';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Checks, COUNT_LIMIT, countText, type Diagnosis, ok, problem, warning } from './diagnosis';

const CHECK_REGISTRATION = 'Check at the provider that the webhook is on, and has the URL from `payhook urls`.';

/**
 * Checks what only the provider's own deliveries can show. The doctor's probe is signed with the stored key, so it
 * passes even if that key is wrong.
 */
export function deliveryChecks(deployment: Deployment, { name, expectEvery, provider }: DeployedSource): Checks {
  // Two checks need the time of the last real delivery, and share one read of it.
  let lastDeliveryRead: Promise<string | null> | undefined;
  function lastDeliveryAt(): Promise<string | null> {
    lastDeliveryRead ??= lastRealDelivery(deployment, name);
    return lastDeliveryRead;
  }

  const checks: Checks = {
    async deliveries() {
      const lastAt = await lastDeliveryAt();
      const detail = lastAt
        ? `the last real one came at ${lastAt}`
        : 'no real one yet, so the key and the registration are unproven';
      if (expectEvery) {
        const quietSince = lastAt ?? (await getSourceState(deployment.log, name)).awaitedSince;
        if (quietSince && Date.now() - Date.parse(quietSince) > millisecondsOf(expectEvery))
          return problem(`${detail}, and one is expected every ${expectEvery}`, CHECK_REGISTRATION);
      }
      if (lastAt) return ok(detail);
      return warning(detail, `${CHECK_REGISTRATION} Have it send an event, then run this again.`);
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
      const lastAt = await lastDeliveryAt();
      const acceptedSince = lastAt !== null && lastAt > newest.receivedAt;
      if (acceptedSince) return warning(`${detail}; a real one was accepted since`, fix);
      return problem(`${detail}, and no real one accepted since`, fix);
    },
  };
  const { unprovenIdPath } = provider;
  if (unprovenIdPath) checks['event ids'] = () => checkEventIds(deployment, name, unprovenIdPath);
  return checks;
}

/**
 * Warns if two events with different money have had the same id. The warning lasts until the description's `id`
 * changes.
 */
async function checkEventIds({ log }: Deployment, source: string, idPath: Path): Promise<Diagnosis> {
  const shared = await getSharedId(log, source);
  if (shared?.path !== JSON.stringify(idPath)) return ok('none has come with other money');
  return warning(
    `are not unique: that of event ${shared.eventId} came with other money at ${shared.at}, and both are kept`,
    "Point the description's id at the event's own id, or leave it out. Compare older orders with the provider's list: version 0.2 dropped such events.",
  );
}
