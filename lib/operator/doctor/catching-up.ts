import {
  type CatchUpState,
  getCatchUpState,
  LEFT_TO_WEBHOOKS_MS,
  TICK_MS,
  TOLERATED_FAILURES,
} from '../../../lambda/aws/log/catch-up-state';
import { eventListOf } from '../../../lambda/providers/event-lists';
import { apiOf, type ListedSource } from '../../../lambda/shared/catching-up/missed-events';
import { ApiError } from '../../../lambda/shared/catching-up/request';
import { millisecondsOf } from '../../config/config';
import type { DeployedSource, Deployment } from '../stack/deployment';
import { type Checks, type Diagnosis, ok, problem, warning } from './diagnosis';

/** The doctor warns for this long of events that could not be fetched any more. */
const LOSS_SHOWN_MS = 14 * 86_400_000;
/** A scheduled run may be late, or may make no progress, for this long before that is a problem. */
const GRACE_MS = 3 * TICK_MS;

/** Checks how far a source is caught up. There is no check if its provider lists no past events. */
export function catchUpChecks(deployment: Deployment, source: DeployedSource): Checks {
  const list = eventListOf(source.providerName);
  if (!list) return {};
  return { 'catch-up': () => checkCatchUp(deployment, { ...source, list }) };
}

async function checkCatchUp(deployment: Deployment, source: DeployedSource & ListedSource): Promise<Diagnosis> {
  const { name, catchUpEvery } = source;
  const state = await getCatchUpState(deployment.log, name);
  const { upTo, run, failures = 0, error, loss, byHand } = state;
  const manualRun = byHand && `by hand from ${byHand.since || 'the oldest event'} up to ${byHand.until}`;
  if (!catchUpEvery) return ok(manualRun ? `caught up ${manualRun}` : 'has not been run');

  const progress = [upTo ? `caught up to ${upTo}` : 'has not run yet'];
  if (run) progress.push('a run is under way');
  if (manualRun) progress.push(manualRun);
  const detail = progress.join('; ');

  const keyError = await apiKeyError(deployment, source);
  if (keyError) return problem(detail, `It cannot fetch, because ${keyError.message}.`);
  if (failures > 0) {
    const diagnose = failures > TOLERATED_FAILURES ? problem : warning;
    return diagnose(
      `${detail}; the last try failed: ${error}`,
      `It tries again every five minutes. \`payhook catch-up ${name} --dry-run\` tries now.`,
    );
  }
  if (loss && Date.now() - Date.parse(loss.at) < LOSS_SHOWN_MS)
    return warning(
      `${detail}; ${loss.what}`,
      'Check those orders with `payhook reconcile FILE`. This warning ends after 14 days.',
    );
  if (isStalled(state, catchUpEvery))
    return problem(
      `${detail}, and is due every ${catchUpEvery}`,
      'Check that its schedule is enabled, and read the log of the function catch-up.',
    );
  return upTo ? ok(detail) : warning(detail, 'It begins within five minutes of the deployment.');
}

/** Returns the error if the source's API key is missing or unusable. The provider is not called. */
async function apiKeyError({ secrets }: Deployment, source: ListedSource): Promise<ApiError | undefined> {
  try {
    await apiOf(source, secrets, 0);
    return undefined;
  } catch (error) {
    if (error instanceof ApiError) return error;
    throw error;
  }
}

function isStalled({ upTo, run, movedAt }: CatchUpState, catchUpEvery: string): boolean {
  const toleratedLag = millisecondsOf(catchUpEvery) + LEFT_TO_WEBHOOKS_MS + GRACE_MS;
  const isOverdue = upTo !== undefined && Date.now() - Date.parse(upTo) > toleratedLag;
  const isMakingProgress = run && movedAt !== undefined && Date.now() - Date.parse(movedAt) < GRACE_MS;
  return isOverdue && !isMakingProgress;
}
