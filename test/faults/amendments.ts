/** Nothing, and amounts that the stories authorize and capture, and others. */
export const TOTALS = [0, 0, 10, 25, 40, 50, 50, 60, 75, 90, 100, 100];

/** What a person might wish for an order as it stands, with its timeline. */
export function wishFor({ disputes, timeline }, random) {
  const made = timeline.filter(({ facts }) => ['captured', 'dispute'].includes(facts[0]?.sets));
  if (made.length > 0 && random() < 0.5) return { undo: made[0].id };
  if (disputes.length > 0 && random() < 0.7)
    return { dispute: disputes[0].id, state: ['won', 'lost', 'closed'][Math.floor(random() * 3)] };
  return { captured: String(TOTALS[Math.floor(random() * TOTALS.length)]) };
}

/** For the model. The note has the wish, and only what the person had seen is taken from the product. */
export function amendmentIn(eventId, body) {
  const { orderId, fact } = JSON.parse(body);
  const { captured, state, undo } = JSON.parse(fact.note);
  const wish = (captured && { cents: 100 * captured }) || (state ? { state } : { undo });
  return { order: orderId, eventId, sequence: fact.sequence, at: Date.parse(fact.at), seen: fact.seen, ...wish };
}
