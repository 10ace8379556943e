// These rules say whether the events that an amendment had not seen conflict with it. Their dates do not matter.

import { booksAfter, sum } from './books';

/** Returns the captured sum and the number of captures without an amount, as one text that can be compared. */
const capturedKey = ({ captured, captures }) =>
  `${captured ?? 0} ${[...captures.values()].filter((cents) => !cents).length}`;

export function conflictsWithCaptured(effects, books, { cents: total, seen }) {
  const unseen = effects.filter(({ eventId }) => !seen.includes(eventId));
  const voids = unseen.filter(({ kind, voided }) => kind === 'void' || voided);
  const bounces = unseen.filter(({ kind }) => kind === 'bounce');
  const failures = unseen.filter(
    ({ kind, voided }) => ['decline', 'paymentFailure', 'endAttempt'].includes(kind) && !voided,
  );
  const without = (...some) => capturedKey(booksAfter(effects.filter((effect) => !some.flat().includes(effect))));

  const agrees = capturedKey(books) === `${total} 0` || (capturedKey(books) === '0 1' && total > 0);
  const changed = !agrees && capturedKey(books) !== without(unseen);
  // Only newly captured money conflicts with a total of zero.
  if (total === 0) return changed && without(voids, bounces) !== without(unseen);
  if (changed || (voids.length > 0 && total >= books.authorized)) return true;
  if (bounces.some(({ id }) => books.bounced.has(id)) && total > books.captured) return true;

  // Only the attempt `main` is ever authorized or captured, and only a failed capture has an amount.
  const amounts = failures.flatMap(({ kind, cents }) => (kind === 'paymentFailure' && cents) || []);
  const failed = ([id, cents]) =>
    amounts.includes(cents) || failures.some((failure) => failure.id === id || failure.attempt === 'main');
  const remaining = [...books.captures].filter((capture) => !failed(capture));
  if (remaining.length < books.captures.size) return total !== sum(remaining.map(([, cents]) => cents));
  if (amounts.includes(total) || amounts.includes(total - books.captured)) return true;
  const mayBeOfAmendedPayment = ({ id, attempt }) => id || attempt === 'main' || (attempt && !books.authorized);
  return books.captures.size === 0 && failures.some(mayBeOfAmendedPayment);
}

const failedIn = ({ refunds }) => refunds.filter(({ state }) => ['failed', 'reversed'].includes(state)).length;

export function conflictsWithRefunded(effects, books, { refunded: total, seen }) {
  // An amendment does not record the voids that it has seen.
  const then = booksAfter(
    effects.filter(({ eventId, kind, voided }) => seen.includes(eventId) || kind === 'void' || voided),
  );
  if (total > 0 && books.unmatchedFailures.some((t) => !then.unmatchedFailures.includes(t))) return true;
  if (books.refunded !== then.refunded) return books.refunded !== total;
  return total > books.refunded && failedIn(books) > failedIn(then);
}

/**
 * Returns undefined if the model accepts either answer: where the order has a reversal, or where an unseen status
 * update changes nothing by itself. The fold's own tests cover those cases.
 */
export function conflictsWithOutcome(effects, books, { dispute: id, state, seen }) {
  const unseen = effects.filter(
    (effect) => (effect.id === id || effect.kind === 'reversal') && !seen.includes(effect.eventId),
  );
  if (unseen.length === 0) return false;
  if (books.reversals.length > 0) return undefined;
  const now = books.disputes.get(id);
  const then = booksAfter(effects.filter((effect) => !unseen.includes(effect))).disputes.get(id);
  if (now.state !== then?.state && now.state !== state) return true;
  return now.state === state && then?.state === state ? false : undefined;
}

export function conflictsWithReturned(effects, books, { dispute: id, returned, seen }) {
  const then = booksAfter(effects.filter(({ eventId }) => seen.includes(eventId)));
  const [before, now] = [then, books].map(({ disputes }) => {
    const { unclear, returned: amount = 0 } = disputes.get(id) ?? {};
    return unclear ? 'unclear' : amount;
  });
  return now !== before && now !== returned;
}
