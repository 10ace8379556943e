import { randomUUID } from 'node:crypto';
import type { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { getMany } from '../../aws/client/index-reads';
import type { Table } from '../../aws/client/table';
import { MAX_BODY_BYTES, type NormalizedEvent } from '../../domain/event';
import type { EventList, TimeRange } from '../../providers/kit/event-list';
import { normalize } from '../../providers/kit/normalize';
import type { ReadSource } from '../../providers/kit/reader';
import { mapLimited } from '../../runtime/concurrency';
import { append, type Entry, type Ports } from '../append';
import { apiKeyFault, getApiKey } from './api-key';
import { compacted, readPage } from './page';
import { type Api, ApiError, get } from './request';

// `payhook catch-up` and the scheduled function share these steps.

const STORED_AT_ONCE = 10;

export interface ListedSource extends ReadSource {
  readonly list: EventList;
  readonly secretId: string;
  readonly apiUrl?: string;
}

/** The events on one page of a provider's list that are missing from the log. */
export interface Missed {
  /** The missing events, of the types that payhook reads. */
  readonly entries: readonly Entry[];
  /** The provider's ids of the missing events that are too large to store. */
  readonly tooLarge: readonly string[];
  /** The cursor for the next page. It is undefined on the last page. */
  readonly after: string | undefined;
}

export async function apiOf(source: ListedSource, secrets: SecretsManagerClient, deadline: number): Promise<Api> {
  const { name, list, secretId, apiUrl, settings } = source;
  const key = await getApiKey(secrets, secretId);
  const fault = key === undefined ? 'is not set' : apiKeyFault(key, list, { ...settings, apiUrl });
  if (key === undefined || fault)
    throw new ApiError(`the API key of ${name} ${fault}. Run \`payhook secret set ${name} --api-key\``);
  return { list, url: apiUrl ?? list.url, key, deadline };
}

/** Yields the missing events page by page, newest first, for as long as the caller asks for more. It writes nothing. */
export async function* missedEvents(
  source: ReadSource,
  api: Api,
  log: Table,
  window: TimeRange & { readonly after?: string },
): AsyncGenerator<Missed> {
  const { since = '', until } = window;
  const types = source.provider.subscriptions?.(source.settings) ?? [];
  const wantedTypes = new Set(types.map((type) => type.toUpperCase()));
  const seenCursors = new Set<string | undefined>();
  // An event whose type or time is unreadable may be one that matters, so it is fetched and then quarantined.
  function isWanted({ type, occurredAt }: NormalizedEvent): boolean {
    const mayBeOfWantedType = type === null || wantedTypes.has(type);
    const mayBeInWindow = occurredAt === null || (occurredAt >= since && occurredAt <= until);
    return mayBeOfWantedType && mayBeInWindow;
  }

  let { after } = window;
  do {
    seenCursors.add(after);
    const page = readPage(await get(api, api.list.page(window, after, types)), api.list);
    const events = page.events.map(({ id, text }) => {
      const bytes = Buffer.from(Buffer.byteLength(text) > MAX_BODY_BYTES ? compacted(text) : text);
      return { id, bytes, event: normalize(source, { bytes, charset: null }) };
    });
    const last = events.at(-1);
    const needsNextPage = page.more && (last?.event.occurredAt ?? until) >= since;
    if (needsNextPage && (!last || seenCursors.has(last.id)))
      throw new ApiError(`${api.list.title}'s API repeats a page or gives an empty one, so its list has no end`);
    after = needsNextPage ? last?.id : undefined;

    const wanted = new Map(events.filter(({ event }) => isWanted(event)).map((each) => [each.event.id, each]));
    const keys = Array.from(wanted.keys(), (id) => ({ id }));
    const alreadyStored = await getMany<{ id: string }>(log, keys, ['id']);
    for (const { id } of alreadyStored) wanted.delete(id);

    const missing = [...wanted.values()];
    const receipt = { origin: 'fetched', receivedAt: new Date().toISOString(), requestId: randomUUID() } as const;
    yield {
      entries: missing
        .filter(({ bytes }) => bytes.length <= MAX_BODY_BYTES)
        .map(({ event, bytes }) => ({ source, event, receipt: { ...receipt, body: { bytes, charset: null } } })),
      tooLarge: missing.flatMap(({ id, bytes }) => (bytes.length > MAX_BODY_BYTES ? id : [])),
      after,
    };
  } while (after !== undefined);
}

/**
 * Stores the missing events, and returns those that were still new. A webhook may have brought some in the meantime.
 */
export async function storeMissed({ entries }: Missed, ports: Ports): Promise<NormalizedEvent[]> {
  const appended = await mapLimited(entries, STORED_AT_ONCE, (entry) => append(entry, ports));
  return appended.flatMap(({ event, isNew }) => (isNew ? event : []));
}
