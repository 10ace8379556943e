import { bodyOf, type StoredEvent } from '../aws/log/event-log';
import { originOf } from '../aws/log/origins';
import { readAmendment } from '../domain/amendment';
import type { NormalizedEvent, Origin } from '../domain/event';
import { normalize } from '../providers/kit/normalize';
import type { ReadSource } from '../providers/kit/reader';

/** Whether a stored event can be parsed again. An amendment can be, even after its source has been removed. */
export function isReadable(source: ReadSource | undefined, origin: Origin): boolean {
  return source !== undefined || origin === 'amendment';
}

/** Parses a stored body with today's code and settings. */
export function readStored(source: ReadSource | undefined, stored: StoredEvent): NormalizedEvent {
  const body = bodyOf(stored);
  if (originOf(stored) === 'amendment') return { ...readAmendment(body.bytes), id: stored.id };
  if (!source) throw new Error(`the source ${stored.source} is no longer configured`);
  return { ...normalize(source, body), id: stored.id };
}
