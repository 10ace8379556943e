import { randomUUID } from 'node:crypto';
import type { Description, EffectName, Path, Rule } from './description';
import type { Provider, SampleInput } from './provider';

/** The effects that get a sample. In this order they are the life of one order. */
const SAMPLE_STEPS: readonly [effect: EffectName, sampleName: string, idPrefix: string, dollars: number][] = [
  ['authorization', 'authorization', 'PAY', 50],
  ['capture', 'capture', 'PAY', 50],
  ['refund_pending', 'refund-request', 'RF', 12],
  ['refund', 'refund', 'RF', 12],
  ['dispute_open', 'dispute', 'DP', 38],
];

type Member = readonly [path: Path | undefined, value: unknown];

/**
 * Builds a body with each value at its path, or at the first of several paths. A later value overwrites an earlier one.
 */
export function bodyWith(members: readonly Member[]): object {
  const body: Record<string, unknown> = Object.create(null);
  for (const [path, value] of members) {
    const steps = [path ?? []].flat()[0]?.split('.') ?? [];
    let parent = body;
    for (const step of steps.slice(0, -1)) {
      if (typeof parent[step] !== 'object') parent[step] = Object.create(null);
      parent = parent[step] as Record<string, unknown>;
    }
    const last = steps.at(-1);
    if (last !== undefined) parent[last] = value;
  }
  return body;
}

/** Builds the smallest bodies that the rules match. They show what a description does, not what its provider sends. */
export function samplesOf(description: Description): Provider['samples'] {
  const envelope = (type: string, at: Date): Member[] => [
    ['payhook_nonce', randomUUID()],
    [description.type, type],
    [description.id, randomUUID()],
    [description.time, at.toISOString()],
  ];
  function sample(rule: Rule, name: string, idPrefix: string, dollars: number): (input: SampleInput) => object {
    return ({ orderId, at }) =>
      bodyWith([
        ...envelope(name, at),
        [rule.id, `${idPrefix}-${orderId}`],
        [rule.amount, description.units === 'minor' ? dollars * 100 : dollars],
        [rule.currency, 'USD'],
        [rule.order, orderId],
        ...Object.entries(rule.when).map(([path, wanted]): Member => [path, [wanted].flat()[0]]),
      ]);
  }
  const samples = SAMPLE_STEPS.flatMap(([effect, name, idPrefix, dollars]) => {
    const rule = description.rules?.find((each) => each.effect === effect);
    return rule ? [[name, sample(rule, name, idPrefix, dollars)]] : [];
  });
  return samples.length > 0 ? Object.fromEntries(samples) : { event: ({ at }) => bodyWith(envelope('sample', at)) };
}
