import type { Answers } from '../api';
import { type Child, find, h, redraw } from './dom';

export interface Watch<Name extends keyof Answers> {
  readonly name: Name;
  readonly query?: URLSearchParams;
  readonly everyMs?: number;
  /** The signal that ends the watch. */
  readonly signal?: AbortSignal;
}

const DEFAULT_POLL_MS = 2500;
const RETRY_MS = 2500;

/** The latest error of each watch that is failing. */
const errors = new Map<object, string>();

/** Shows the watch's error in the banner. Without `message`, it clears that error. */
function showError(watch: object, message?: string): void {
  if (message === undefined) errors.delete(watch);
  else errors.set(watch, message);
  const banner = find('#error');
  const text = [...new Set(errors.values())].join(' ');
  if (banner.textContent !== text) redraw(banner, text);
  banner.hidden = errors.size === 0;
}

async function fetchAnswer({ name, query, signal }: Watch<keyof Answers>): Promise<string> {
  const response = await fetch(`/api/${name}?${query ?? ''}`, { signal }).catch(() => {
    throw new Error('The console is not answering. Is it still running? Trying again…');
  });
  if (!response.ok) throw new Error(((await response.json()) as { error: string }).error);
  return response.text();
}

/** Polls an endpoint, and calls `onChange` when the answer has changed. A hidden tab fetches only its first answer. */
export async function watch<Name extends keyof Answers>(
  options: Watch<Name>,
  onChange: (answer: Answers[Name]) => void,
  onError?: () => void,
): Promise<void> {
  const { everyMs = DEFAULT_POLL_MS, signal } = options;
  signal?.addEventListener('abort', () => showError(options));
  let last: string | undefined;
  while (!signal?.aborted) {
    const startedAt = performance.now();
    try {
      const text = document.hidden && last !== undefined ? last : await fetchAnswer(options);
      if (signal?.aborted) return;
      if (text !== last) onChange(JSON.parse(text) as Answers[Name]);
      last = text;
      showError(options);
    } catch (error) {
      if (signal?.aborted) return;
      showError(options, (error as Error).message);
      if (last === undefined) onError?.();
    }
    // A slow request reads many items, so it is repeated less often.
    const pause = errors.has(options) ? RETRY_MS : Math.max(everyMs, 5 * (performance.now() - startedAt));
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

/** Returns an element that keeps showing the latest answer. */
export function live<Name extends keyof Answers>(
  options: Watch<Name>,
  draw: (answer: Answers[Name]) => Child,
): HTMLElement {
  const container = h('div', { class: 'stacked' }, h('p', { class: 'empty' }, 'Loading…'));
  const showNothing = (): void => redraw(container, h('p', { class: 'card empty' }, 'There is nothing to show.'));
  void watch(options, (answer) => redraw(container, draw(answer)), showNothing);
  return container;
}
