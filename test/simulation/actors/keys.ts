import { MINUTE, SECOND } from '../clock';
import { apiKeyOf } from './lists';

/** How long cached keys may stay in use while the secret cannot be read, plus a margin. */
const CACHED = 5 * MINUTE + 10 * SECOND;

/** Keeps the key that each provider signs with, and plays an operator who changes the stored keys. */
export class Keys {
  current = {};
  /** The keys that were rotated out. Each has its `source`, and the time `from` which it must be refused. */
  retired = [];

  constructor(world, operator) {
    Object.assign(this, { world, operator });
    for (const source of world.stack.sources) {
      this.current[source] = world.chance.hex(64);
      const [key, apiKey] = [this.current[source], apiKeyOf(source)];
      const secret = apiKey ? JSON.stringify({ format: 1, key, apiKey }) : key;
      world.secrets.set(world.stack.output(`secret of ${source}`), secret);
    }
  }

  /** Returns one of the source's keys that no instance may accept any more, if there is one. */
  refused(source) {
    return this.retired.findLast((old) => old.source === source && old.from < this.world.clock.now)?.key;
  }

  async change() {
    const { chance, clock } = this.world;
    const source = chance.pick(this.world.stack.sources);
    await (chance.oneIn(2) ? this.#rotate(source) : this.#mistype(source));
    await this.operator.readmit();
    // After this wait, no late write of this change can undo the next change.
    await clock.sleep(2 * MINUTE);
  }

  async #rotate(source) {
    const { chance, clock, history } = this.world;
    const [old, key, overlap] = [this.current[source], chance.hex(64), chance.pick([0, 10 * MINUTE])];
    await this.operator.setKey(source, key, overlap);
    this.retired.push({ source, key: old, from: clock.now + Math.max(overlap, CACHED) });
    await clock.sleep(chance.span(MINUTE));
    this.current[source] = key;
    history.did('key rotated');
  }

  async #mistype(source) {
    const { chance, clock, history } = this.world;
    await this.operator.setKey(source, chance.hex(64), 0);
    await clock.sleep(2 * MINUTE + chance.below(3 * MINUTE));
    await this.operator.setKey(source, this.current[source], 0);
    history.did('wrong key');
  }
}
