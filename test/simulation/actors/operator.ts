import { randomAmendmentRequest } from '../../faults/amendments';
import { Instance } from '../aws/instance';
import { HOUR, MINUTE } from '../clock';
import { LISTED } from './lists';

const ALL = Number.POSITIVE_INFINITY;
const PERSON = { by: 'simulation', note: 'seen' };

/**
 * Plays the people at the command line. Each command is a process of its own, and meets the same faults as a function.
 */
export class Operator {
  running = 0;
  readmits = true;

  constructor(world, checks) {
    Object.assign(this, { world, checks });
  }

  /** Runs a command, and returns whether it succeeded. */
  async #command(name, work, instance = new Instance(this.world, 'operator')) {
    this.world.history.note(`${instance.name} begins ${name}`);
    const running = { outputs: this.world.stack.outputs, endpoints: {} };
    this.running++;
    const { error } = await instance.run((commands) => work(commands, commands.localDeployment(running)));
    this.running--;
    instance.die();
    if (!error) this.world.history.did(name);
    return !error;
  }

  amend(order) {
    return this.#command('amend', async ({ amend, orderWithTimeline }, deployment) => {
      const request = randomAmendmentRequest(await orderWithTimeline(deployment, order), this.world.chance.random);
      await amend(deployment, order, request, { ...PERSON, note: JSON.stringify(request) });
      this.world.history.did(`amend --${Object.keys(request).at(-1)}`);
    });
  }

  async replay(ids) {
    const instance = new Instance(this.world, 'operator');
    const check = this.checks.replays.begin(ids, instance);
    let rows;
    const work = async ({ replay }, deployment) => {
      rows = await replay(deployment, ids, { waitSeconds: 5, onProgress() {} });
    };
    const succeeded = await this.#command('replay', work, instance);
    check(rows);
    return succeeded;
  }

  /** Looks an order up with `find`, `events --order` and `refused`. */
  lookUp(order) {
    const { lookups } = this.checks;
    const filter = (...choices) => this.world.chance.pick(choices);
    return this.#command('look up', async (commands, deployment) => {
      const { findOrders, knownSources, listEvents, listHeld, take } = commands;
      const { source, orderId } = order;
      const [found, listed, held] = [lookups.find(order), lookups.events(order), lookups.refused(order)];
      found(await findOrders(deployment.orders, orderId, await knownSources(deployment)));
      listed(await take(listEvents(deployment, { order: orderId, ...filter({}, { source }) }, ALL), ALL));
      held(await take(listHeld(deployment, filter({}, { source }), ALL), ALL));
    });
  }

  /** Replays the events that have used up their tries, as the manual advises. */
  replayFailed() {
    return this.#command('replay failed', async ({ take, listEvents, replay, clearDeadLetters }, deployment) => {
      const ids = (await take(listEvents(deployment, { status: 'failed' }, ALL), ALL)).map(({ id }) => id);
      const options = { waitSeconds: 30, onProgress() {} };
      // An event that the replay skips would stay failed for good, so it is replayed again with `force`.
      const stopped = (await replay(deployment, ids, options)).flatMap((row) => (row.stopped ? row.id : []));
      await replay(deployment, stopped, { ...options, force: true });
      await clearDeadLetters(deployment);
    });
  }

  /** `target` is an order, or a list of event ids. */
  erase(target) {
    return this.#command('erase', async ({ erase, planErasure }, deployment) => {
      const check = target.orderId && this.checks.lookups.erase(target);
      const plan = await planErasure(deployment, target);
      this.checks.refusals.giveUp(plan.held);
      await erase(deployment, plan);
      for (const { id } of plan.events) this.checks.bodies.erased(id);
      if (check) check();
    });
  }

  dismiss(id) {
    return this.#command('dismiss', async ({ dismiss, storedEvent }, deployment) => {
      const at = new Date(this.world.clock.now).toISOString();
      await dismiss(deployment.log, await storedEvent(deployment, id), { ...PERSON, at });
    });
  }

  async readmit() {
    if (!this.readmits) return;
    await this.#command('readmit', async ({ readmit }, deployment) => {
      for await (const { result } of readmit(deployment, { dryRun: false }))
        if (result === 'accepted') this.world.history.did('delivery readmitted');
    });
  }

  catchUp() {
    const { chance, clock } = this.world;
    const since = chance.oneIn(4) ? undefined : new Date(clock.now - chance.below(HOUR)).toISOString();
    return this.#command('catch-up', ({ catchUp, listedSource, take }, deployment) =>
      take(catchUp(deployment, listedSource(deployment, chance.pick(LISTED)), { since }), ALL),
    );
  }

  async redeliver() {
    if (!this.world.store) return;
    await this.#command('redeliver', async ({ redeliver }, { outbox }) => {
      if ((await redeliver(outbox)) > 0) this.world.history.did('notification redelivered');
    });
  }

  async setKey(source, key, overlap) {
    const set = ({ replaceKey }, deployment) =>
      replaceKey(deployment, deployment.sources.get(source).secretId, key, overlap);
    while (!(await this.#command('secret set', set))) await this.world.clock.sleep(2 * MINUTE);
  }
}
