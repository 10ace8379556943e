import {
  getCatchUpState,
  LEFT_TO_WEBHOOKS_MS,
  TICK_MS,
  TOLERATED_FAILURES,
} from '../../../lambda/aws/log/catch-up-state';
import { eventListOf } from '../../../lambda/providers/event-lists';
import { apiOf } from '../../../lambda/shared/catching-up/missed-events';
import { ApiError } from '../../../lambda/shared/catching-up/request';
import { millisecondsOf } from '../../config/config';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Checks, ok, problem, warning } from './verdict';

const LOSS_SHOWN_MS = 14 * 86_400_000;

export function catchUpChecks({ log, secrets }: Deployment, source: DeployedSource): Checks {
  const { name, catchUpEvery, providerName } = source;
  const list = eventListOf(providerName);
  if (!list) return {};
  return {
    async 'catch-up'() {
      const { upTo, run, movedAt = '', failures = 0, error, loss, byHand } = await getCatchUpState(log, name);
      const byCommand = byHand && `by hand from ${byHand.since || 'the oldest event'} up to ${byHand.until}`;
      if (!catchUpEvery) return ok(byCommand ? `caught up ${byCommand}` : 'has not been run');

      const detail = [upTo ? `caught up to ${upTo}` : 'has not run yet', run && 'a run is under way', byCommand]
        .filter(Boolean)
        .join('; ');
      const fault = await apiOf({ ...source, list }, secrets, 0).catch((thrown: unknown) =>
        thrown instanceof ApiError ? thrown : Promise.reject(thrown),
      );
      if (fault instanceof ApiError) return problem(detail, `It cannot fetch, because ${fault.message}.`);
      if (failures > 0)
        return (failures > TOLERATED_FAILURES ? problem : warning)(
          `${detail}; the last try failed: ${error}`,
          `It tries again every five minutes. \`payhook catch-up ${name} --dry-run\` tries now.`,
        );
      if (loss && Date.now() - Date.parse(loss.at) < LOSS_SHOWN_MS)
        return warning(
          `${detail}; ${loss.what}`,
          'Check those orders with `payhook reconcile FILE`. This warning ends after 14 days.',
        );
      const overdue =
        Date.now() - Date.parse(upTo ?? '') > millisecondsOf(catchUpEvery) + LEFT_TO_WEBHOOKS_MS + 3 * TICK_MS;
      const moving = run && Date.now() - Date.parse(movedAt) < 3 * TICK_MS;
      if (overdue && !moving)
        return problem(
          `${detail}, and is due every ${catchUpEvery}`,
          'Check that its schedule is enabled, and read the log of the function catch-up.',
        );
      return upTo ? ok(detail) : warning(detail, 'It begins within five minutes of the deployment.');
    },
  };
}
