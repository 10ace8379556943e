import { isEvent, isOpen } from './log';

/**
 * Checks that a test event at a live source is only logged, and that a live event at a test source is quarantined.
 * Each must say why, and neither is a real delivery.
 */
export function checkModes(world, log) {
  const { history } = world;
  world.table('events').watchers.push((item) => {
    const expected = isEvent(item) && log.byId.get(item.id.S)?.wrongMode;
    if (!expected) return;
    const [id, status] = [item.id.S, item.status.S];
    if (item.real) history.fail(`an event of the wrong mode is no real delivery: ${id} is marked as one`);
    if (isOpen(item) || item.dismissal || item.erasedAt) return;
    if (status !== expected) history.fail(`${id} is of the wrong mode, and is ${status} instead of ${expected}`);
    if (!item.reason?.S?.includes('"live"')) history.fail(`${id} is of the wrong mode, and does not say so`);
    history.did(`wrong mode: ${status}`);
  });
}
