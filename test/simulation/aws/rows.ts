import { invalid } from './errors';

const END = '\uffff';

/** For each condition on the sort key, the lowest and the highest position that it allows. */
const RANGES = {
  any: () => ['', END],
  '<=': (most) => ['', `${most}\0${END}`],
  between: (least, most) => [least, `${most}\0${END}`],
  begins_with: (start) => [start, start + END],
};

/** Returns the index of the first row at or after `place`. */
function seek(rows, place) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle].place < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The items of a table or an index, in order. Each change shows at once to a consistent read, and later to the others. */
export class Rows {
  #partitions = new Map();

  /** `keys` names the partition key, and then the attributes that order a partition. */
  constructor({ clock, chance }, keys) {
    Object.assign(this, { clock, chance, keys, order: keys.slice(1) });
  }

  has(item) {
    return item !== undefined && this.keys.every((name) => item[name]);
  }

  placeOf(key) {
    let place = '';
    for (const name of this.order) place += `${key[name].S}\0`;
    return place;
  }

  /** Writes a row, or deletes it if there is no `item`. */
  write(key, item, lag) {
    const [partition, place] = [key[this.keys[0]].S, this.placeOf(key)];
    if (!this.#partitions.has(partition)) this.#partitions.set(partition, []);
    const rows = this.#partitions.get(partition);
    const at = seek(rows, place);
    if (rows[at]?.place !== place) rows.splice(at, 0, { place, latest: undefined, shown: undefined, coming: [] });
    this.#catchUp(rows[at]);
    rows[at].latest = item;
    rows[at].coming.push({ item, at: this.clock.now + lag });
  }

  get(key, consistent) {
    const [rows = [], place] = [this.#partitions.get(key[this.keys[0]].S), this.placeOf(key)];
    const row = rows[seek(rows, place)];
    return row?.place === place ? this.#read(row, consistent) : undefined;
  }

  /** Returns up to `limit` items of one partition, after the key `start`. */
  range(conditions, { start, backwards, consistent, limit }) {
    const [, , partition] = conditions.find(([name]) => name === this.keys[0]);
    const [, operator = 'any', ...operands] = conditions.find(([name]) => name === this.keys[1]) ?? [];
    let [least, most] = RANGES[operator](...operands);
    if (least > most) throw invalid('the bounds of BETWEEN are the wrong way round');
    if (this.has(start)) [least, most] = backwards ? [least, this.placeOf(start)] : [`${this.placeOf(start)}\0`, most];

    const all = this.#partitions.get(partition) ?? [];
    const rows = all.slice(seek(all, least), seek(all, most));
    const items = [];
    for (const row of backwards ? rows.reverse() : rows) {
      const item = this.#read(row, consistent);
      if (item && items.push(item) === limit) break;
      if (!item && !row.latest && row.coming.length === 0) all.splice(seek(all, row.place), 1);
    }
    return items;
  }

  all() {
    const items = [];
    for (const rows of this.#partitions.values()) for (const { latest } of rows) if (latest) items.push(latest);
    return items;
  }

  #read(row, consistent) {
    if (consistent) return row.latest;
    this.#catchUp(row);
    if (row.shown !== row.latest) this.chance.count('stale read');
    return row.shown;
  }

  #catchUp(row) {
    while (row.coming[0]?.at <= this.clock.now) row.shown = row.coming.shift().item;
  }
}
