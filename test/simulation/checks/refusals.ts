const PROMISE = 'nothing is turned away unseen';
const REASONS_TO_HOLD = /^(key_|signature_wrong|timestamp_)/;

const lineOf = (requestId, lines) => JSON.parse(lines.find((line) => line.includes(requestId)) ?? '{}');
const requestIdOf = (entry) => entry.split('#')[1];

/** Checks that each refusal of a provider's delivery counts towards the alarm, and that a held delivery is not lost. */
export class RefusalCheck {
  /**
   * The authentic requests by id. Each has its `event`, its `key`, the time that it was `heldAt`, and whether it was
   * `givenUp`.
   */
  #requests = new Map();

  constructor(world) {
    this.world = world;
    world.table('held').watchers.push((item, old) => {
      const request = (item ?? old) && this.#requests.get(requestIdOf((item ?? old).entry.S));
      if (request && item) request.heldAt = world.clock.now;
      else if (request && !request.event.id && !request.givenUp)
        world.history.fail(`${PROMISE}: ${old.entry.S} is no longer held, and is not in the log`);
    });
  }

  sent({ requestContext }, event, key) {
    this.#requests.set(requestContext.requestId, { event, key });
  }

  refused({ requestContext: { requestId } }, lines) {
    const { history } = this.world;
    const { SignedRefused, reason, held } = lineOf(requestId, lines);
    if (SignedRefused !== 1) return history.fail(`${PROMISE}: the refusal of ${requestId} sets off no alarm`);
    history.did(`refusal: ${reason.split(':')[0]}`);
    if (REASONS_TO_HOLD.test(reason) && (held === 'yes' ? !this.#requests.get(requestId).heldAt : !held))
      history.fail(`${PROMISE}: ${requestId} is not held, and the log does not say why`);
  }

  /** Checks the alarm for a provider's own event that has no signature where the source looks for one. */
  unsigned(kind, { pathParameters, requestContext: { requestId } }, lines) {
    const { history } = this.world;
    history.did(`alarm: ${kind}`);
    if (lineOf(requestId, lines).SignedRefused !== 1)
      history.fail(`${PROMISE}: ${requestId} of ${pathParameters.source} (${kind}) sets off no alarm`);
  }

  /** Returns the providers' deliveries that are currently held, each as its request with its `item`. */
  held() {
    return this.world
      .table('held')
      .rows.all()
      .map((item) => ({ item, ...this.#requests.get(requestIdOf(item.entry.S)) }))
      .filter(({ event }) => event);
  }

  /** Marks held deliveries that an operator is erasing, so that their removal is no violation. */
  giveUp(copies) {
    for (const { entry } of copies) {
      const request = this.#requests.get(requestIdOf(entry));
      if (request) request.givenUp = true;
    }
  }

  /**
   * Describes a held delivery that should have been readmitted, if there is one. One that was signed with a retired key
   * rightly stays held.
   */
  leftOver(currentKeys) {
    const stuck = this.held().find(({ event, key }) => key === currentKeys[event.source]);
    return stuck && `${PROMISE}: ${stuck.item.entry.S} cannot be readmitted`;
  }
}
