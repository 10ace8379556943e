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

/** One invocation checks only this many deliveries, so that even the largest fit in the function's timeout. */
const PER_INVOCATION = 5;

export type ReadmittedDelivery = Pick<HeldSummary, 'source' | 'receivedAt'> & Readmitted;

export function heldTableOf({ held, title }: Deployment): NonNullable<Deployment['held']> {
  if (held) return held;
  throw new UserError(`An older payhook deployed ${title}, and holds nothing. Run \`cdk deploy\` to upgrade it.`);
}

export interface HeldFilter {
  readonly source?: string;
  readonly since?: string;
  readonly until?: string;
}

/** Lists held deliveries, newest first. It leaves out expired ones, which DynamoDB takes some days to delete. */
export async function* listHeld(
  deployment: Deployment,
  { source, since = '', until }: HeldFilter,
  expected: number,
): AsyncGenerator<HeldSummary> {
  const oldest = new Date(Date.now() - HELD_MS).toISOString();
  const range = { since: since > oldest ? since : oldest, until };
  const sources = source === undefined ? await knownSources(deployment) : [source];
  // DynamoDB refuses a range that ends before it starts.
  const isEmptyRange = until !== undefined && until < range.since;
  const partitions = isEmptyRange ? [] : sources;
  yield* newestFirst<HeldSummary>(heldTableOf(deployment), { index: HELD_BY_TIME, partitions, ...range, expected });
}

/** Drops the held deliveries that match the filter, and returns how many it dropped. */
export async function clearHeld(deployment: Deployment, filter: HeldFilter = {}): Promise<number> {
  let dropped = 0;
  for await (const delivery of listHeld(deployment, filter, ALL)) {
    await dropWithRetries(deployment, delivery);
    dropped++;
  }
  return dropped;
}

/** The held table limits its writes, and deletions count too. A throttled deletion is tried again every second. */
export async function dropWithRetries(deployment: Deployment, delivery: HeldSummary): Promise<void> {
  while (!(await dropHeld(heldTableOf(deployment), delivery))) await sleep(1000);
}

type HowToCheck = Pick<ReadmitRequest['readmit'], 'dryRun' | 'skipBasicAuth'>;

export interface ReadmitOptions extends HeldFilter, HowToCheck {
  /** The most deliveries to check. The newest are taken. */
  readonly limit?: number;
}

/** Checks the held deliveries again, each source's oldest first, and lets in those that pass unless it is a dry run. */
export async function* readmit(deployment: Deployment, options: ReadmitOptions): AsyncGenerator<ReadmittedDelivery> {
  const { limit = ALL } = options;
  const held = await take(listHeld(deployment, options, limit), limit);
  yield* checkAgain(deployment, held.reverse(), options);
}

/** Has the deployed verification function check these deliveries again. */
export async function* checkAgain(
  deployment: Deployment,
  held: readonly HeldSummary[],
  { dryRun, skipBasicAuth }: HowToCheck,
): AsyncGenerator<ReadmittedDelivery> {
  for (const ofSource of groupBy(held, ({ source }) => source)) {
    const [{ source }] = ofSource;
    // The function has no key for a removed source, so it is not asked.
    if (!deployment.sources.has(source)) {
      for (const { receivedAt } of ofSource)
        yield { source, receivedAt, result: 'refused', eventId: null, reason: 'unknown_source' };
      continue;
    }
    for (const batch of chunksOf(ofSource, PER_INVOCATION)) {
      const entries = batch.map(({ entry }) => entry);
      const request: ReadmitRequest = { readmit: { source, entries, dryRun, skipBasicAuth } };
      const results = await invoke<Readmitted[]>(heldTableOf(deployment).verifier, request);
      for (const [i, { result, eventId, reason }] of results.entries())
        if (result !== 'gone') yield { source, receivedAt: batch[i]?.receivedAt ?? '', result, eventId, reason };
    }
  }
}
