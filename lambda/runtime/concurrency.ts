// p-map is an ES module, which Jest cannot load without extra configuration. A user's own tests may import `payhook` or
// `payhook/reader`, so neither of them may load this file.
import pMap from 'p-map';

export { chunksOf } from './chunks';

/** Rejects if `work` is not done by `deadline`. The work itself goes on, so it must be safe to finish late. */
export function byDeadline<T>(deadline: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('ran out of time')), Math.max(0, deadline - Date.now()));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** Maps with at most `limit` calls under way, and starts no more after one has failed. */
export function mapLimited<T, R>(items: readonly T[], limit: number, map: (item: T) => Promise<R>): Promise<R[]> {
  return pMap(items, (item) => map(item), { concurrency: limit });
}
