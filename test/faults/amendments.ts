/** These amounts include zero, the amounts that the stories authorize and capture, and some that match nothing. */
const TOTALS = [0, 0, 10, 25, 40, 50, 50, 60, 75, 90, 100, 100];
const REFUNDED = [0, 0, 10, 15, 25, 30, 35, 40, 45, 100];
const RETURNED = [0, 10, 15, 25, 40];
const REFERENCES = ['SHOP-1', 'SHOP-2', 'SHOP-3'];
const UNDOABLE = ['captured', 'refunded', 'dispute', 'reference'];

/** Picks an amendment request that an operator might make, given an order's current state and its timeline. */
export function randomAmendmentRequest({ disputes, timeline = [] }, random) {
  const pick = (values) => values[Math.floor(random() * values.length)];
  const made = timeline.filter(({ facts }) => UNDOABLE.includes(facts[0]?.sets));
  if (made.length > 0 && random() < 0.5) return { undo: pick(made).id };
  if (random() < 0.2) return { reference: pick(REFERENCES) };
  if (disputes.length > 0 && random() < 0.7) {
    const { id, state, amount } = pick(disputes);
    if (random() < 0.6) return { dispute: id, state: pick(['won', 'lost', 'closed']) };
    const returned = String(pick(RETURNED.filter((part) => part <= Number(amount))));
    return { dispute: id, ...((state !== 'lost' || random() < 0.5) && { state: 'lost' }), returned };
  }
  return random() < 0.6 ? { captured: String(pick(TOTALS)) } : { refunded: String(pick(REFUNDED)) };
}

/** Converts an amendment request to the model's form, which has whole cents. */
export function inCents({ captured, refunded, returned, ...rest }) {
  if (captured) return { cents: 100 * captured };
  if (refunded) return { refunded: 100 * refunded };
  return { ...rest, returned: returned && 100 * returned };
}

/**
 * Reads a stored amendment for the model. The request comes from the note, where the simulation wrote it, so that the
 * model does not depend on how the product stored the change.
 */
export function amendmentIn(eventId, body) {
  const { orderId, fact } = JSON.parse(body);
  const request = inCents(JSON.parse(fact.note));
  return { order: orderId, eventId, sequence: fact.sequence, at: Date.parse(fact.at), seen: fact.seen, ...request };
}
