import type { EventList } from './kit/event-list';
import { paddleEventList } from './paddle/event-list';
import { stripeEventList } from './stripe/event-list';

/**
 * The event lists are kept apart from the registry of providers, so that `verify`, which fetches nothing, does not
 * bundle them.
 */
const EVENT_LISTS: Readonly<Record<string, EventList>> = { stripe: stripeEventList, paddle: paddleEventList };

export function eventListOf(provider: string): EventList | undefined {
  return Object.hasOwn(EVENT_LISTS, provider) ? EVENT_LISTS[provider] : undefined;
}
