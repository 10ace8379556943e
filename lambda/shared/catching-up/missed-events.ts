import { randomUUID } from 'node:crypto';
import type { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { getMany } from '../../aws/client/index-reads';
import type { Table } from '../../aws/client/table';
import { MAX_BODY_BYTES, type NormalizedEvent } from '../../domain/event';
import type { EventList, Window } from '../../providers/kit/event-list';
import { normalize } from '../../providers/kit/normalize';
import type { ReadSource } from '../../providers/kit/reader';
import { mapLimited } from '../../runtime/concurrency';
import { append, type Entry, type Ports } from '../append';
import { apiKeyFault, getApiKey } from './api-key';
import { compacted, readPage } from './page';
import { type Api, ApiError, get } from './request';

// What the command and the schedule both run.

const STORED_AT_ONCE = 10;

export interface ListedSource extends ReadSource {
  readonly list: EventList;
  readonly secretId: string;
  readonly apiUrl?: string;
}

export interface Missed {
  /** Those of one page that payhook reads and does not have. */
  readonly entries: readonly Entry[];
  /** The provider's ids of those that are too large to store. */
  readonly tooLarge: readonly string[];
  /** Where the next page begins. Undefined on the last. */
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

/** Page by page, newest first, and no further than the caller asks. It changes nothing. */
export async function* missedEvents(
  source: ReadSource,
  api: Api,
  log: Table,
  window: Window & { readonly after?: string },
): AsyncGenerator<Missed> {
  const { since = '', until } = window;
  const types = source.provider.subscriptions?.(source.settings) ?? [];
  const read = new Set(types.map((type) => type.toUpperCase()));
  const passed = new Set<string | undefined>();
  let { after } = window;
  do {
    passed.add(after);
    const page = readPage(await get(api, api.list.page(window, after, types)), api.list);
    const events = page.events.map(({ id, text }) => {
      const bytes = Buffer.from(Buffer.byteLength(text) > MAX_BODY_BYTES ? compacted(text) : text);
      return { id, bytes, event: normalize(source, { bytes, charset: null }) };
    });
    const last = events.at(-1);
    const goesOn = page.more && (last?.event.occurredAt ?? until) >= since;
    if (goesOn && (!last || passed.has(last.id)))
      throw new ApiError(`${api.list.title}'s API repeats a page or gives an empty one, so its list has no end`);
    after = goesOn ? last?.id : undefined;

    // One whose type or time is unreadable may be wanted, and is quarantined.
    const isWanted = ({ type, occurredAt }: NormalizedEvent): boolean =>
      (type === null || read.has(type)) && (occurredAt === null || (occurredAt >= since && occurredAt <= until));
    const wanted = new Map(events.filter(({ event }) => isWanted(event)).map((each) => [each.event.id, each]));
    for (const { id } of await getMany<{ id: string }>(
      log,
      Array.from(wanted.keys(), (id) => ({ id })),
      ['id'],
    ))
      wanted.delete(id);

    const fresh = [...wanted.values()];
    const receipt = { origin: 'fetched', receivedAt: new Date().toISOString(), requestId: randomUUID() } as const;
    yield {
      entries: fresh
        .filter(({ bytes }) => bytes.length <= MAX_BODY_BYTES)
        .map(({ event, bytes }) => ({ source, event, receipt: { ...receipt, body: { bytes, charset: null } } })),
      tooLarge: fresh.flatMap(({ id, bytes }) => (bytes.length > MAX_BODY_BYTES ? id : [])),
      after,
    };
  } while (after !== undefined);
}

/** Gives those that were new. A webhook may have come first meanwhile. */
export async function storeMissed({ entries }: Missed, ports: Ports): Promise<NormalizedEvent[]> {
  const appended = await mapLimited(entries, STORED_AT_ONCE, (entry) => append(entry, ports));
  return appended.flatMap(({ event, isNew }) => (isNew ? event : []));
}
