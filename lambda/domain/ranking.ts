// Arrival order must never matter, so the fold sorts, picks and groups facts only by their content.

/**
 * Ranks are compared from left to right. A rank must cover everything that is taken from the winner. Otherwise two
 * different facts could tie, and the one that arrived last would win.
 */
export type Rank = readonly (string | number | bigint)[];

function compareRanks(a: Rank, b: Rank): number {
  for (const [i, left] of a.entries()) {
    const right = b[i] ?? left;
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

export function sortedBy<T>(items: Iterable<T>, rank: (item: T) => Rank): T[] {
  const ranked = Array.from(items, (item) => ({ item, rank: rank(item) }));
  return ranked.sort((a, b) => compareRanks(a.rank, b.rank)).map(({ item }) => item);
}

export function highest<T>(items: readonly T[], rank: (item: T) => Rank): T | undefined {
  return items.length < 2 ? items[0] : sortedBy(items, rank).at(-1);
}

export function groupsByKey<T, K>(items: readonly T[], keyOf: (item: T) => K): Map<K, [T, ...T[]]> {
  const groups = new Map<K, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): [T, ...T[]][] {
  return [...groupsByKey(items, keyOf).values()];
}
