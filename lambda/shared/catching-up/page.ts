import type { EventList } from '../../providers/kit/event-list';
import { ApiError } from './request';

/** A string, or a sign that gives JSON its shape. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{}]/g;

export interface Page {
  /** Each with the provider's id of it, and its text exactly as it came. */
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
  const [data, more, texts] = [at(page, 'data'), at(page, list.more), objectsInData(reply)];
  const ids = Array.isArray(data) ? data.map((event) => at(event, list.id)) : undefined;
  if (typeof more !== 'boolean' || ids?.length !== texts.length || !ids.every((id) => typeof id === 'string'))
    throw new ApiError(`the reply of ${list.title}'s API is no list of events. Check apiUrl, if the source has one`);
  return { events: ids.map((id, i) => ({ id, text: texts[i] ?? '' })), more };
}

function at(value: unknown, path: string): unknown {
  return path.split('.').reduce((holder, name) => (holder as Record<string, unknown> | null)?.[name], value);
}

/** The text of each object in the list `data` of valid JSON. Parsed and written again, a long number would lose digits. */
function objectsInData(json: string): string[] {
  const texts: string[] = [];
  let [depth, member, start] = [0, '', 0];
  for (const { 0: token, index } of json.matchAll(TOKEN)) {
    if (token.startsWith('"')) {
      if (depth === 1) member = token;
    } else if (token === '{' || token === '[') {
      if (++depth === 3) start = index;
    } else if (depth-- === 3 && member === '"data"') texts.push(json.slice(start, index + 1));
  }
  return texts;
}

/** Without the spaces that a provider adds for people. */
export function compacted(json: string): string {
  return json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g, '$1');
}
