import type { EventList } from '../../providers/kit/event-list';
import { ApiError } from './request';

/** Matches a JSON string, a bracket or a brace. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g;

export interface Page {
  /** Each event has the provider's id for it, and its text exactly as it came. */
  readonly events: readonly { readonly id: string; readonly text: string }[];
  readonly more: boolean;
}

export function readPage(reply: string, list: EventList): Page {
  let page: unknown;
  try {
    page = JSON.parse(reply);
  } catch {
    // The parser's own error would quote the reply.
    throw new ApiError(`the reply of ${list.title}'s API is not JSON. Check apiUrl, if the source has one`);
  }
  const data = at(page, 'data');
  const more = at(page, list.more);
  const texts = objectsInData(reply);
  const ids = Array.isArray(data) ? data.map((event) => at(event, list.id)) : undefined;
  if (typeof more !== 'boolean' || ids?.length !== texts.length || !ids.every((id) => typeof id === 'string'))
    throw new ApiError(`the reply of ${list.title}'s API is no list of events. Check apiUrl, if the source has one`);
  return { events: ids.map((id, i) => ({ id, text: texts[i] ?? '' })), more };
}

function at(value: unknown, path: string): unknown {
  return path.split('.').reduce((holder, name) => (holder as Record<string, unknown> | null)?.[name], value);
}

/** The reply is at depth 1 and its list `data` at depth 2, so an event's own braces are at depth 3. */
const EVENT_DEPTH = 3;

/**
 * Cuts the text of each object in the list `data` out of valid JSON. If the objects were parsed and written again, a
 * long number would lose digits.
 */
function objectsInData(json: string): string[] {
  const texts: string[] = [];
  let depth = 0;
  let topLevelKey = '';
  let start = 0;
  for (const { 0: token, index } of json.matchAll(TOKEN)) {
    if (token.startsWith('"')) {
      if (depth === 1) topLevelKey = token;
    } else if (token === '{' || token === '[') {
      depth++;
      if (depth === EVENT_DEPTH) start = index;
    } else {
      if (depth === EVENT_DEPTH && topLevelKey === '"data"') texts.push(json.slice(start, index + 1));
      depth--;
    }
  }
  return texts;
}

/** Removes the whitespace that a provider adds to make its JSON readable. */
export function compacted(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}
