import { Keys } from './actors/keys';
import { Operator } from './actors/operator';
import { Providers } from './actors/providers';
import { DAY, HOUR, MINUTE, SECOND } from './clock';
import { BY_OBJECT } from './mistakes';
import { stackFor } from './stack';

/** Each day has a rush at the same hour, so that one day's bodies expire during the next day's work. */
const DAYS = 3;
const RUSH = 20 * MINUTE;
const CATCH_UP_TICK = 5 * MINUTE;
/** The longest that the sweeper waits is 12 hours, and a body expires after 24. */
const CALM_ROUNDS = 24;
const CALM_ROUND = 3 * HOUR;

/**
 * The course of a run: days of deliveries, commands and faults, and then a time without faults, in which everything
 * must recover.
 */
export class Scenario {
  constructor(world, checks, deliveries) {
    Object.assign(this, { world, checks, deliveries });
    this.interventionOdds = world.chance.pick([60, 30, 10]);
    this.operator = new Operator(world, checks);
    this.keys = new Keys(world, this.operator);
    this.providers = new Providers(world, { keys: this.keys, checks, deliveries });
  }

  async play() {
    const { clock, chance } = this.world;
    // No story begins before the deployment.
    await clock.sleep(MINUTE);
    for (let day = 1; day <= DAYS; day++) {
      const end = clock.now + DAY;
      // If the operator does not readmit today, held deliveries wait until the expiry of bodies has passed their time
      // of receipt.
      this.operator.readmits = chance.oneIn(2);
      await Promise.all([
        this.#deliver(day),
        this.#upkeep(),
        this.#keepCatchingUp(day),
        this.#changeKeys(),
        day === 2 && this.#correct(),
      ]);
      if (day === 2) await this.#removeSource();
      // A quiet day's 1,440 sweeps would take longer to simulate than its rush.
      while (day < DAYS && clock.now < end) {
        this.#sweep();
        void this.#tick('catchup');
        await clock.sleep(Math.min(CALM_ROUND, end - clock.now));
      }
    }
    await this.#calmDown();
  }

  /**
   * Makes one day's deliveries. The seed's number picks the rare cases, so that a few consecutive seeds are sure to
   * have them.
   */
  async #deliver(day) {
    const { world } = this;
    const until = (this.deliveries * day) / DAYS;
    await this.#rush(until - 40);
    if (day === 2 && world.seed % 8 === 2) this.#sendEvents([this.providers.massRefund()]);
    // This outage lasts longer than the consumer retries, which is about half an hour.
    if (day === 2 && world.seed % 8 === 3) world.cutOff('consume', world.stack.output('orders table'), 45 * MINUTE);
    await this.#rush(until);
  }

  async #rush(until) {
    const { clock, chance } = this.world;
    const gap = (8 * RUSH * DAYS) / this.deliveries;
    while (this.providers.made < until) {
      this.#sendEvents(this.providers.story());
      if (chance.oneIn(10)) void this.providers.forge();
      await clock.sleep(chance.below(Math.min(gap, MINUTE)));
    }
  }

  /** The events of one order mostly come close together, and a person may be at work on it at that very time. */
  #sendEvents(events) {
    const { clock, chance } = this.world;
    const spread = chance.span(20 * SECOND);
    for (const event of events) {
      const at = chance.below(spread);
      clock.after(at, () => this.providers.send(event));
      if (chance.oneIn(this.interventionOdds))
        clock.after(at + chance.pick([0, 0, DAY]) + chance.span(MINUTE), () => this.#intervene(event));
      // An event with no money in it is the easiest for an erasure to overlook.
      if (event.effects.length === 0 && chance.oneIn(3))
        clock.after(at + chance.below(RUSH), () => this.operator.erase(this.#orderOf(event)));
    }
  }

  /** Returns the event's order as an operator currently sees it. */
  #orderOf(event) {
    const misread = this.world.stack.mistaken || this.checks.readings.wrong.has(event.id);
    return { source: event.source, orderId: ((misread && event.misread) || event).order };
  }

  #intervene(event) {
    const { clock, chance } = this.world;
    const { operator, providers } = this;
    const order = this.#orderOf(event);
    const actions = [
      () => operator.amend(order),
      // The second amendment may undo the first.
      async () => (await operator.amend(order)) && operator.amend(order),
      () => event.id && operator.replay([event.id]),
      () => event.id && operator.replay([event.id]),
      () => event.id && operator.dismiss(event.id),
      () => operator.erase(event.id && chance.oneIn(2) ? [event.id] : order),
      () => providers.deliver(event),
    ];
    for (let left = 1 + chance.below(3); left > 0 && !chance.calm; left--)
      clock.after(chance.span(10 * SECOND), chance.pick(actions));
  }

  /** Amid the rush, a person corrects two descriptions and two settings, and then replays each order that was misread. */
  async #correct() {
    const { world, checks, operator } = this;
    const { clock, chance } = world;
    await clock.sleep(chance.below(RUSH / 2));
    await world.deploy(stackFor(world.seed, 'corrected'));
    const orders = new Set([...checks.readings.wrong].map((id) => checks.log.byId.get(id).order));
    const replay = async (orderId) => {
      const { events } = checks.orders.records.get(orderId);
      await clock.sleep(chance.below(RUSH / 2));
      const event = checks.log.byId.get(chance.pick(events));
      if (chance.oneIn(4)) this.#intervene(event);
      if (chance.oneIn(4)) clock.after(chance.below(SECOND), () => operator.erase([event.id]));
      await clock.sleep(chance.span(MINUTE));
      while (!(await operator.replay([...events]))) await clock.sleep(2 * MINUTE);
    };
    await Promise.all([...orders].map(replay));
  }

  /**
   * Removes a source. Its last deliveries are signed with a key that nobody has set, so they stay held. Its events in
   * the log are processed before the removal.
   */
  async #removeSource() {
    const { world, checks, keys, operator, providers } = this;
    const { clock, chance } = world;
    const records = () => [...checks.orders.records.values()].filter(({ source }) => source === BY_OBJECT);
    const last = providers.story([BY_OBJECT]);
    await providers.deliver(last[0]);
    keys.current[BY_OBJECT] = chance.hex(64);
    for (const event of last) await providers.deliver(event);
    providers.stopped.add(BY_OBJECT);
    keys.current[BY_OBJECT] = null;
    do {
      this.#sweep();
      await operator.replayFailed();
      await clock.sleep(HOUR);
    } while (operator.running > 0 || records().some(({ open }) => open.size > 0));
    await world.deploy(stackFor(world.seed, 'removed'));

    const some = records().filter(() => chance.oneIn(8));
    for (const orderId of [last[0].order, ...some.map((record) => record.orderId)]) {
      const order = { source: BY_OBJECT, orderId };
      await operator.lookUp(order);
      if (await operator.amend(order)) world.history.did('removed source: amend');
      if (await operator.erase(order)) world.history.did('removed source: erase');
    }
  }

  async #upkeep() {
    const { clock, chance } = this.world;
    for (const end = clock.now + 1.5 * RUSH; clock.now < end; await clock.sleep(MINUTE)) {
      this.world.injectLastingFaults();
      this.#sweep();
      if (chance.strikes('repeated sweep')) this.#sweep();
      if (chance.oneIn(6)) void this.operator[chance.pick(['readmit', 'redeliver', 'replayFailed'])]();
    }
  }

  /**
   * Runs the catch-up schedule from before the rush until all the rush's events are due. Sometimes an operator runs the
   * command too.
   */
  async #keepCatchingUp(day) {
    const { clock, chance, lists, history, seed } = this.world;
    if (day === 1 + (seed % DAYS)) lists.slowDown(2 * RUSH);
    for (const end = clock.now + 2 * RUSH; clock.now < end; await clock.sleep(CATCH_UP_TICK)) {
      void this.#tick('catchup').then(({ lines }) => {
        if (lines.some((line) => line.includes('"unfinished"'))) history.did('catching up takes several invocations');
      });
      if (chance.oneIn(8)) clock.after(chance.below(CATCH_UP_TICK), () => this.operator.catchUp());
    }
  }

  async #changeKeys() {
    const { clock, chance } = this.world;
    for (const end = clock.now + RUSH; clock.now < end; ) {
      await clock.sleep(chance.below(RUSH / 2));
      await this.keys.change();
    }
  }

  #sweep() {
    void this.#tick('sweep');
  }

  #tick(role) {
    const { clock, functions } = this.world;
    return functions[role].invoke({ time: new Date(clock.now).toISOString() });
  }

  /**
   * Stops the faults. The operator does only what the alarms ask for, and the sweeper must find the pending events and
   * notifications.
   */
  async #calmDown() {
    const { clock, chance, history } = this.world;
    chance.calm = true;
    this.operator.readmits = true;
    let left;
    for (let round = 0; round < CALM_ROUNDS; round++) {
      void this.#tick('catchup');
      for (let sweeps = Math.ceil(this.deliveries / 5000); sweeps > 0; sweeps--) {
        this.#sweep();
        await clock.sleep(MINUTE);
      }
      if (this.checks.refusals.leftOver(this.keys.current)) await this.operator.readmit();
      await this.operator.replayFailed();
      await this.operator.redeliver();
      await clock.sleep(CALM_ROUND);
      left = this.#leftOver();
      if (!left) return;
    }
    history.fail(left);
  }

  #leftOver() {
    const { world, checks } = this;
    const unnotifiedIn = (table) =>
      world
        .table(table)
        .rows.all()
        .find(({ outbox }) => outbox);
    const unnotified = unnotifiedIn('events') ?? unnotifiedIn('orders');
    return (
      checks.log.leftOver() ||
      checks.fetches.leftOver() ||
      checks.refusals.leftOver(this.keys.current) ||
      (unnotified && `a notification is still pending for ${(unnotified.id ?? unnotified.order).S}`) ||
      checks.bodies.leftOver() ||
      (['event', 'notify'].some((name) => world.queue(name)?.depth > 0) && 'a queue never empties') ||
      (this.operator.running > 0 && 'a command never ends')
    );
  }
}
