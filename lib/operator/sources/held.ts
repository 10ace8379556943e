import { setTimeout as sleep } from 'node:timers/promises';
import { ALL, newestFirst, take } from '../../../lambda/aws/client/index-reads';
import { dropHeld, HELD_MS, type HeldSummary } from '../../../lambda/aws/held/held-deliveries';
import { HELD_BY_TIME } from '../../../lambda/aws/schema';
import { groupBy } from '../../../lambda/domain/ranking';
import { chunksOf } from '../../../lambda/runtime/concurrency';
import type { ReadmitRequest, Readmitted } from '../../../lambda/verify/readmit';
import { UserError } from '../../user-error';
import type { Deployment } from '../stack/deployment';
import { invoke } from '../stack/invoke';
import { knownSources } from '../stack/sources';

/** So few that the largest still fit in the function's time. */
const AT_ONCE = 5;

export type ReadmittedDelivery = Pick<HeldSummary, 'source' | 'receivedAt'> & Readmitted;

export function heldOf({ held, title }: Deployment): NonNullable<Deployment['held']> {
  if (held) return held;
  throw new UserError(`An older payhook deployed ${title}, and holds nothing. Run \`cdk deploy\` to upgrade it.`);
}

export interface HeldFilter {
  readonly source?: string;
  readonly since?: string;
  readonly until?: string;
}

/** Newest first. DynamoDB takes some days to delete what has expired, so that is left out here. */
export async function* listHeld(
  deployment: Deployment,
  { source, since = '', until }: HeldFilter,
  expected: number,
): AsyncGenerator<HeldSummary> {
  const oldest = new Date(Date.now() - HELD_MS).toISOString();
  const range = { since: since > oldest ? since : oldest, until };
  const sources = source === undefined ? await knownSources(deployment) : [source];
  // DynamoDB refuses a range that ends before it starts.
  const partitions = until !== undefined && until < range.since ? [] : sources;
  yield* newestFirst<HeldSummary>(heldOf(deployment), { index: HELD_BY_TIME, partitions, ...range, expected });
}

/** Returns how many it dropped. */
export async function clearHeld(deployment: Deployment, filter: HeldFilter = {}): Promise<number> {
  let dropped = 0;
  for await (const delivery of listHeld(deployment, filter, ALL)) {
    await dropPatiently(deployment, delivery);
    dropped++;
  }
  return dropped;
}

export async function dropPatiently(deployment: Deployment, delivery: HeldSummary): Promise<void> {
  while (!(await dropHeld(heldOf(deployment), delivery))) await sleep(1000);
}

type HowToCheck = Pick<ReadmitRequest['readmit'], 'dryRun' | 'skipBasicAuth'>;

export interface ReadmitOptions extends HeldFilter, HowToCheck {
  /** Only this many of the newest. */
  readonly limit?: number;
}

/** Each source's oldest first. */
export async function* readmit(deployment: Deployment, options: ReadmitOptions): AsyncGenerator<ReadmittedDelivery> {
  const { limit = ALL } = options;
  yield* checkAgain(deployment, (await take(listHeld(deployment, options, limit), limit)).reverse(), options);
}

/** Has the deployed verification function check these again. It has no key for those of a removed source. */
export async function* checkAgain(
  deployment: Deployment,
  held: readonly HeldSummary[],
  { dryRun, skipBasicAuth }: HowToCheck,
): AsyncGenerator<ReadmittedDelivery> {
  for (const ofSource of groupBy(held, ({ source }) => source)) {
    const [{ source }] = ofSource;
    if (!deployment.sources.has(source)) {
      for (const { receivedAt } of ofSource)
        yield { source, receivedAt, result: 'refused', eventId: null, reason: 'unknown_source' };
      continue;
    }
    for (const batch of chunksOf(ofSource, AT_ONCE)) {
      const entries = batch.map(({ entry }) => entry);
      const request: ReadmitRequest = { readmit: { source, entries, dryRun, skipBasicAuth } };
      const results = await invoke<Readmitted[]>(heldOf(deployment).verifier, request);
      for (const [i, { result, eventId, reason }] of results.entries())
        if (result !== 'gone') yield { source, receivedAt: batch[i]?.receivedAt ?? '', result, eventId, reason };
    }
  }
}
