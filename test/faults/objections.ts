// Whether what a person had not seen, of whatever date, speaks against what they set.

import { play, sum } from './books';

/** What is captured, and how many captures have no amount. */
const taken = ({ captured, captures }) => `${captured ?? 0} ${[...captures.values()].filter((cents) => !cents).length}`;

export function againstCaptured(effects, books, { cents: total, seen }) {
  const unseen = effects.filter(({ eventId }) => !seen.includes(eventId));
  const voids = unseen.filter(({ kind, voided }) => kind === 'void' || voided);
  const bounces = unseen.filter(({ kind }) => kind === 'bounce');
  const failures = unseen.filter(({ kind, voided }) => ['decline', 'doubt', 'drop'].includes(kind) && !voided);
  const without = (...some) => taken(play(effects.filter((effect) => !some.flat().includes(effect))));

  const agrees = taken(books) === `${total} 0` || (taken(books) === '0 1' && total > 0);
  const changed = !agrees && taken(books) !== without(unseen);
  // Only new money speaks against a total of nothing.
  if (total === 0) return changed && without(voids, bounces) !== without(unseen);
  if (changed || (voids.length > 0 && total >= books.held)) return true;
  if (bounces.some(({ id }) => books.bounced.has(id)) && total > books.captured) return true;

  // Only the attempt `main` is ever authorized or captured, and only a failed capture names an amount.
  const amounts = failures.flatMap(({ kind, cents }) => (kind === 'doubt' && cents) || []);
  const failed = ([id, cents]) =>
    amounts.includes(cents) || failures.some((failure) => failure.id === id || failure.attempt === 'main');
  const standing = [...books.captures].filter((capture) => !failed(capture));
  if (standing.length < books.captures.size) return total !== sum(standing.map(([, cents]) => cents));
  if (amounts.includes(total) || amounts.includes(total - books.captured)) return true;
  const mayBeOfIt = ({ id, attempt }) => id || attempt === 'main' || (attempt && !books.held);
  return books.captures.size === 0 && failures.some(mayBeOfIt);
}

const failedIn = ({ refunds }) => refunds.filter(({ state }) => ['failed', 'reversed'].includes(state)).length;

export function againstRefunded(effects, books, { refunded: total, seen }) {
  // An amendment does not record the voids that it has seen.
  const then = play(effects.filter(({ eventId, kind, voided }) => seen.includes(eventId) || kind === 'void' || voided));
  if (total > 0 && books.oddFailures.some((t) => !then.oddFailures.includes(t))) return true;
  if (books.refunded !== then.refunded) return books.refunded !== total;
  return total > books.refunded && failedIn(books) > failedIn(then);
}

/** True or false, or undefined where an unseen notice changes nothing by itself. That is left to the fold's own tests. */
export function againstOutcome(effects, books, { dispute: id, state, seen }) {
  const unseen = effects.filter(
    (effect) => (effect.id === id || effect.kind === 'reversal') && !seen.includes(effect.eventId),
  );
  if (unseen.length === 0) return false;
  if (books.reversals.length > 0) return undefined;
  const now = books.disputes.get(id);
  const then = play(effects.filter((effect) => !unseen.includes(effect))).disputes.get(id);
  if (now.state !== then?.state && now.state !== state) return true;
  return now.state === state && then?.state === state ? false : undefined;
}

export function againstReturned(effects, books, { dispute: id, returned, seen }) {
  const then = play(effects.filter(({ eventId }) => seen.includes(eventId)));
  const [before, now] = [then, books].map(({ disputes }) => {
    const { unclear, returned: booked = 0 } = disputes.get(id) ?? {};
    return unclear ? 'unclear' : booked;
  });
  return now !== before && now !== returned;
}
