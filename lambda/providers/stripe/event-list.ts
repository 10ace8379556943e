import { secondOf } from '../../domain/time';
import { type EventList, queryString } from '../kit/event-list';

export const stripeEventList: EventList = {
  title: 'Stripe',
  keepsDays: 30,
  url: 'https://api.stripe.com',
  permission: 'Events: Read',
  // The list is not filtered by type, because Stripe's filter takes 20 types and payhook reads more.
  page: ({ since, until }, after) =>
    `/v1/events?${queryString({ limit: 100, 'created[gte]': since && secondOf(since), 'created[lt]': secondOf(until) + 1, starting_after: after })}`,
  more: 'has_more',
  id: 'id',
  testKey: /^\w\w_test_/,
  liveKey: /^\w\w_live_/,
  overPrivilegedKey: [
    /^(?!rk_)/,
    'is not a restricted key, which starts with rk_. Make one that has only Events: Read',
  ],
};
