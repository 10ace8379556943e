import { foldOrder } from '../../lambda/domain/fold/fold-order';
import { normalize } from '../../lambda/providers/kit/normalize';
import { sourceOf } from '../../lambda/providers/source';
import { toBytes } from './payloads';

export const SEED = { seed: 20260601, numRuns: 300 };

export function read(provider, body, { charset = null, ...settings } = {}) {
  return normalize(sourceOf(provider, { provider, ...settings }), { bytes: toBytes(body), charset });
}

/** Returns the state of the one order that the bodies are about. */
export function orderFrom(provider, ...bodies) {
  return foldOrder(bodies.flatMap((body) => read(provider, body).orders.flatMap(({ facts }) => facts)));
}

export function permutations(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((first, i) => permutations(items.filter((_, j) => j !== i)).map((rest) => [first, ...rest]));
}
