import { Lists } from './actors/lists';
import { Store } from './actors/store';
import { BodyCheck } from './checks/bodies';
import { FetchCheck } from './checks/fetches';
import { LogCheck } from './checks/log';
import { LookupCheck } from './checks/lookups';
import { checkModes } from './checks/modes';
import { OrderCheck } from './checks/orders';
import { Readings } from './checks/readings';
import { RefusalCheck } from './checks/refusals';
import { ReplayCheck } from './checks/replays';
import { DAY } from './clock';
import { Scenario } from './scenario';
import { stackFor } from './stack';
import { World } from './world';

export { GLOBALS } from './aws/globals';

/** Runs one seed, up to its end or its first violation. Only one seed can run at a time. */
export async function simulate(programs, { seed, deliveries, onLine }) {
  const world = new World(programs, stackFor(seed, 'mistaken'), { seed, onLine });
  const { clock, chance, history } = world;
  if (world.stack.config.notify) world.store = new Store(world);
  const log = new LogCheck(world);
  checkModes(world, log);
  const readings = new Readings(world, log);
  const orders = new OrderCheck(world, readings);
  const checks = { log, readings, orders, refusals: new RefusalCheck(world), bodies: new BodyCheck(world) };
  Object.assign(checks, { replays: new ReplayCheck(world, checks), lookups: new LookupCheck(world, checks) });
  checks.fetches = new FetchCheck(world, checks);
  world.lists = new Lists(world, checks);
  const scenario = new Scenario(world, checks, deliveries);

  const crash = (error) => history.fail(`an error is not handled: ${error?.stack ?? error}`);
  async function play() {
    await scenario.play();
    orders.finish();
    checks.bodies.finish();
    clock.stopped = true;
  }
  process.on('unhandledRejection', crash);
  play().catch(crash);
  clock.after(14 * DAY, () => history.fail('the run never ends: all waits, or a person tries in vain'));
  await clock.run().catch(crash);
  process.off('unhandledRejection', crash);

  return {
    deliveries: scenario.providers.made,
    events: log.byId.size,
    orders: [...orders.records.values()].filter((record) => orders.stored(record)).length,
    calls: history.calls,
    faults: Object.values(chance.faults).reduce((sum, count) => sum + count, 0),
    faultsByKind: chance.faults,
    workByKind: history.work,
    violation: history.violation,
    lastCalls: history.lastLines(),
    digest: history.digest([...world.tables.values()].flatMap(({ rows }) => rows.all())),
  };
}
