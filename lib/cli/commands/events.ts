import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { ALL, take } from '../../../lambda/aws/client/index-reads';
import type { EventSummary } from '../../../lambda/domain/event';
import { type EventFilter, listEvents } from '../../operator/events/events';
import type { Deployment } from '../../operator/stack/deployment';
import { EVENT_LAYOUT } from '../layouts';
import { Listing } from '../listing';
import {
  type ListOptions,
  limitOf,
  open,
  stackCommand,
  warnOfUnknownSource,
  withEventFilters,
  withListOptions,
} from '../options';
import { interruption } from '../prompts';
import { say } from '../terminal';

/** An event can reach the index after a newer one, and clocks differ, so each poll starts this far back. */
const OVERLAP_MS = 30_000;
/**
 * An event can fail or be quarantined long after it was received. So a poll for those statuses reads this many events.
 */
const STATUS_WINDOW = 500;
/** A new event is nearly always about to be processed, so it is not shown as pending until it is this old. */
const PENDING_GRACE_MS = 3000;
const POLL_MS = 1000;

interface Options extends ListOptions, EventFilter {
  readonly follow?: boolean;
}

export function addEvents(program: Command): void {
  const command = stackCommand(program, 'events', {
    summary: 'List the event log, newest first',
    example: 'payhook events --status quarantined --since 24h',
  });
  withListOptions(withEventFilters(command))
    .option('--follow', 'list oldest first, then keep printing new events until Ctrl-C')
    .action(async (options: Options) => {
      const deployment = await open(options);
      warnOfUnknownSource(deployment, options.source);
      const listing = new Listing(EVENT_LAYOUT, options);
      const limit = limitOf(options);
      if (options.follow) await Promise.race([interruption(), follow(deployment, options, listing)]);
      else await listing.writeUpTo(listEvents(deployment, options, limit + 1), limit, 'events');
    });
}

/** Prints the newest events, oldest first, and then polls for new ones for ever. */
async function follow(deployment: Deployment, options: Options, listing: Listing<EventSummary>): Promise<never> {
  function newest(filter: EventFilter, count: number): Promise<EventSummary[]> {
    return take(listEvents(deployment, filter, count), count);
  }
  function poll(lastPolledAt: number): Promise<EventSummary[]> {
    if (options.status === 'failed' || options.status === 'quarantined') return newest(options, STATUS_WINDOW);
    const overlapStart = new Date(lastPolledAt - OVERLAP_MS).toISOString();
    const since = overlapStart > (options.since ?? '') ? overlapStart : options.since;
    return newest({ ...options, since }, ALL);
  }

  let lastPolledAt = Date.now();
  // The first poll only marks events as seen, so that those beyond the limit are not shown as new later.
  const existing = await poll(lastPolledAt);
  const firstPage = await newest(options, limitOf(options));
  let seen = new Set([...existing, ...firstPage].map(({ id }) => id));
  await listing.write(firstPage.reverse());
  say('Waiting for events. Ctrl-C stops.');

  function isAboutToBeProcessed({ id, status, receivedAt }: EventSummary, now: number): boolean {
    if (options.status || seen.has(id)) return false;
    return status === 'pending' && now - Date.parse(receivedAt) < PENDING_GRACE_MS;
  }
  for (;;) {
    await sleep(POLL_MS);
    const startedAt = Date.now();
    const events = (await poll(lastPolledAt)).filter((event) => !isAboutToBeProcessed(event, startedAt));
    await listing.write(events.filter(({ id }) => !seen.has(id)).reverse());
    seen = new Set(events.map(({ id }) => id));
    lastPolledAt = startedAt;
  }
}
