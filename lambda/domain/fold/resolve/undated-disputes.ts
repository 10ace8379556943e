// Disputes whose updates have no date.
//
// Who: EximPe, whose DISPUTE_UPDATED has no event time, Eximbay, and a described provider with no `time`.
// Problem: Nothing says which update came last, yet a won dispute can be raised again under the same id.
// Rule: An outcome beats an open update, and a loss beats a win. A dispute that was reported both won and lost is
// flagged. An open update reopens a won dispute only if it is provably newer than every win: it was raised later
// (EximPe's `raised_on`) or has a later deadline. A date proves nothing unless both updates have it.
// Example: A dispute with a deadline of 12 March is won. An open update with the same deadline is only a late webhook,
// but one with a deadline of 2 May reopens the dispute.

import type { DisputeFact } from '../../fact';
import { highest, sortedBy } from '../../ranking';
import { secondOf } from '../../time';
import { precedenceOf } from './dispute-precedence';

type Updates = readonly DisputeFact[];

export function currentUndatedUpdate(updates: Updates): DisputeFact | undefined {
  const mostFinal = highest(updates, precedenceOf);
  if (mostFinal?.state !== 'won') return mostFinal;
  return highest(reopenings(updates), precedenceOf) ?? mostFinal;
}

export function hasConflictingOutcomes(updates: Updates): boolean {
  const orderIsKnown = updates.some(({ dated, reversed }) => dated || reversed);
  const wasWon = updates.some(({ state }) => state === 'won');
  const wasLost = updates.some(({ state }) => state === 'lost');
  return wasWon && wasLost && !orderIsKnown;
}

/**
 * Returns the open updates that, against each win, were raised later or have a later deadline.
 *
 * Comparing each open update with each win would be quadratic. So this sorts the updates, last raised first. An open
 * update beats the wins after it in that list by its `raised_on`. It must beat the wins before it by its deadline.
 */
function reopenings(updates: Updates): DisputeFact[] {
  const lastRaisedFirst = sortedBy(updates, (update) => {
    const winsFirstOnATie = Number(update.state !== 'won');
    return [-comparableSecond(update, update.createdAt), winsFirstOnATie];
  });
  const found: DisputeFact[] = [];
  let latestDeadlineOfWins: number | undefined;
  for (const update of lastRaisedFirst) {
    const deadline = comparableSecond(update, update.respondBy);
    const beatsWinsSoFar = latestDeadlineOfWins === undefined || deadline > latestDeadlineOfWins;
    if (!beatsWinsSoFar) continue;
    if (update.state === 'won') latestDeadlineOfWins = deadline;
    if (update.state === 'open') found.push(update);
  }
  return found;
}

/** A missing date must never prove a reopening. So it counts as the latest on a win, and as the earliest otherwise. */
function comparableSecond({ state }: DisputeFact, time: string | null | undefined): number {
  if (time) return secondOf(time);
  return state === 'won' ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
}
