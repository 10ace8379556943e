import { MINUTE, SECOND } from '../clock';
import { only } from './expressions';
import { Rows } from './rows';

export const LONGEST_LAG = 5 * MINUTE;

const keysOf = ({ KeySchema }) => KeySchema.map(({ AttributeName }) => AttributeName);

/** One DynamoDB table with its indexes, each of which lags by itself. */
export class Table {
  /** Functions that are called after every write, with the new item, the old item and the writer. */
  watchers = [];

  constructor(world, definition) {
    Object.assign(this, { world, definition, keys: keysOf(definition) });
    this.rows = new Rows(world, this.keys);
    this.indexes = new Map(
      definition.GlobalSecondaryIndexes.map((index) => {
        const keys = [...new Set([...keysOf(index), ...this.keys])];
        const attributes = [...keys, ...(index.Projection.NonKeyAttributes ?? [])];
        return [index.IndexName, { rows: new Rows(world, keys), attributes, behindUntil: 0 }];
      }),
    );
  }

  /** Writes an item, or deletes it if there is no `item`. */
  write(key, item, old, writer) {
    this.rows.write(key, item, this.#lag());
    for (const { rows, attributes, behindUntil } of this.indexes.values()) {
      const lag = () => Math.max(this.#lag(), behindUntil - this.world.clock.now);
      const moved = rows.has(old) && rows.keys.some((name) => old[name].S !== item?.[name]?.S);
      if (moved) rows.write(old, undefined, lag());
      if (rows.has(item)) rows.write(item, only(attributes, item), lag());
    }
    for (const watch of this.watchers) watch(item, old, writer);
  }

  /** Gives each index the chance to fall minutes behind. */
  maybeLagIndexes() {
    const { clock, chance } = this.world;
    for (const index of this.indexes.values())
      if (chance.strikes('lagging index')) index.behindUntil = clock.now + chance.below(LONGEST_LAG);
  }

  #lag() {
    return this.world.chance.calm ? 0 : this.world.chance.span(5 * SECOND);
  }
}
