// Disputes with dated updates, which may pass through several stages.
//
// Who: Adyen and Razorpay name the stages, such as a chargeback, a pre-arbitration and an arbitration. At Stripe, Paddle,
// Square and a described provider with a `time`, every update is in the first stage. For Adyen's events, see
// https://docs.adyen.com/risk-management/disputes-api/dispute-notifications.
// Problem: A win in one stage does not end the dispute. And Adyen's retries carry later dates, so an old "open" can look
// newer than the outcome.
// Rule: The latest stage decides, and within it the latest update. An update that ends a stage overrides that stage's
// open updates, whatever their dates. Some of Adyen's endings can come in any stage, and end the one that the dispute
// was in. Other outcomes have no such protection: a later retry of their stage's open update reopens the dispute.
// Example: A chargeback opens and the time to defend it runs out, so it is lost. A retry of the chargeback event changes
// nothing. If the chargeback is then reversed, which is a later stage, the dispute is won.

import type { DisputeFact } from '../../fact';
import { groupBy, highest, sortedBy } from '../../ranking';
import { secondOf } from '../../time';
import { precedenceOf } from './dispute-precedence';

type Updates = readonly DisputeFact[];

export function currentDatedUpdate(updates: Updates): DisputeFact | undefined {
  const staged = withEndingsInTheirStages(updates);
  const latestStage = Math.max(...new Set(staged.map(stageOf)));
  return currentInStage(staged.filter((update) => stageOf(update) === latestStage));
}

function stageOf({ stage = 1 }: DisputeFact): number {
  return stage;
}

function currentInStage(updates: Updates): DisputeFact | undefined {
  const stageHasEnded = updates.some(({ endsStage }) => endsStage);
  const isOverridden = ({ state, endsStage }: DisputeFact): boolean => stageHasEnded && state === 'open' && !endsStage;
  const candidates = updates.filter((update) => !isOverridden(update));
  return highest(candidates, (update) => [secondOf(update.at), ...precedenceOf(update)]);
}

/** Gives each ending that can come in any stage the stage that the dispute was in at its time. */
function withEndingsInTheirStages(updates: Updates): DisputeFact[] {
  const earlierByStage = new Map<number, Updates>();
  const inTimeOrder = sortedBy(updates, ({ at, endsStage }) => [secondOf(at), Number(endsStage === 'current')]);
  return inTimeOrder.map((update) => {
    if (update.endsStage === 'current') return { ...update, stage: stageEndedBy(update, earlierByStage) };
    const stage = stageOf(update);
    earlierByStage.set(stage, latestOfEachState([...(earlierByStage.get(stage) ?? []), update]));
    return update;
  });
}

/** Only the latest update with each state can decide a stage. Keeping just those makes thousands of updates cheap. */
function latestOfEachState(updates: Updates): DisputeFact[] {
  const groups = groupBy(updates, ({ endsStage, state }) => `${endsStage} ${state}`);
  return groups.flatMap((group) => currentInStage(group) ?? []);
}

/**
 * The ending's own `stage` is only where it usually comes, such as the chargeback. It belongs to the latest stage that
 * the dispute had reached, but to one beyond the usual stage only while that one is still open.
 */
function stageEndedBy(ending: DisputeFact, earlierByStage: ReadonlyMap<number, Updates>): number {
  const usualStage = stageOf(ending);
  const candidates = [...earlierByStage]
    .filter(([stage, updates]) => stage <= usualStage || currentInStage(updates)?.state === 'open')
    .map(([stage]) => stage);
  return candidates.length > 0 ? Math.max(...candidates) : usualStage;
}
