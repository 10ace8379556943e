import { isDeepStrictEqual } from 'node:util';

const CAPTURES = ['capture', 'adyenCapture', 'imply'];

/** For each field that a replay may fill in, this says whether the replayed effects explain its new value. */
const IS_FILLED_IN = {
  aliases: (was, now, effects) =>
    was.every((alias) => now.includes(alias)) &&
    now.every((alias) => was.includes(alias) || effects.some(({ aliases }) => aliases?.includes(alias))),
  paidAt: (_was, now, effects) => now !== null && effects.some(({ kind }) => CAPTURES.includes(kind)),
  test: (_was, now, effects) => now && effects.some(({ test }) => test),
};

/** Returns the fields in which two states differ, if these replayed effects only fill them in. Otherwise it returns none. */
export function filledInFields(before, after, effects) {
  const changed = Object.keys(after).filter((name) => !isDeepStrictEqual(before[name], after[name]));
  return changed.every((name) => IS_FILLED_IN[name]?.(before[name], after[name], effects)) ? changed : [];
}
