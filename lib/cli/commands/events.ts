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
import { interruption, say } from '../terminal';

/** An event can reach the index after a newer one, and clocks differ, so each look starts this far back. */
const OVERLAP_MS = 30_000;
/** A status can be reached long after the event was received, so a status is watched over this many events. */
const STATUS_WINDOW = 500;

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

async function follow(deployment: Deployment, options: Options, listing: Listing<EventSummary>): Promise<never> {
  const newest = (filter: EventFilter, count: number): Promise<EventSummary[]> =>
    take(listEvents(deployment, filter, count), count);
  const bySlowStatus = options.status === 'failed' || options.status === 'quarantined';
  function look(from: number): Promise<EventSummary[]> {
    if (bySlowStatus) return newest(options, STATUS_WINDOW);
    const since = new Date(from - OVERLAP_MS).toISOString();
    return newest({ ...options, since: since > (options.since ?? '') ? since : options.since }, ALL);
  }

  let lookedAt = Date.now();
  const before = await look(lookedAt);
  const first = await newest(options, limitOf(options));
  let seen = new Set([...before, ...first].map(({ id }) => id));
  await listing.write(first.reverse());
  say('Waiting for events. Ctrl-C stops.');
  for (;;) {
    await sleep(1000);
    const startedAt = Date.now();
    // A new event is nearly always about to be processed, so it gets a moment to show how that ended.
    const inFlight = (event: EventSummary): boolean =>
      !options.status &&
      event.status === 'pending' &&
      startedAt - Date.parse(event.receivedAt) < 3000 &&
      !seen.has(event.id);
    const events = (await look(lookedAt)).filter((event) => !inFlight(event));
    await listing.write(events.filter(({ id }) => !seen.has(id)).reverse());
    seen = new Set(events.map(({ id }) => id));
    lookedAt = startedAt;
  }
}
