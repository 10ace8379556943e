/** Rejects if `work` is not done by `deadline`. The work itself goes on, so it must be safe to finish late. */
export function byDeadline<T>(deadline: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('ran out of time')), Math.max(0, deadline - Date.now()));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Maps with at most `limit` calls under way, and starts no more after one has failed. */
export async function mapLimited<T, R>(items: readonly T[], limit: number, map: (item: T) => Promise<R>): Promise<R[]> {
  // p-map is an ES module, which Node 22 before 22.12 cannot `require`. Nor can the Jest tests of a shop that imports payhook.
  const { default: pMap } = await import('p-map');
  return pMap(items, (item) => map(item), { concurrency: limit });
}

/** Splits a list into consecutive chunks of at most `size` items. */
export function chunksOf<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}
