import { bodyOf, type StoredEvent } from '../aws/log/event-log';
import { readAmendment } from '../domain/amendment';
import type { NormalizedEvent } from '../domain/event';
import { normalize } from '../providers/kit/normalize';
import type { Source } from '../providers/kit/provider';

/** A stored body as today's code and settings read it. An amendment needs no source, and so outlasts its own. */
export function readStored(source: Source | undefined, stored: StoredEvent): NormalizedEvent {
  const body = bodyOf(stored);
  if (stored.amendment) return { ...readAmendment(body.bytes), id: stored.id };
  if (!source) throw new Error(`the source ${stored.source} is no longer configured`);
  return { ...normalize(source, body), id: stored.id };
}
