import { type EventList, queryString } from '../kit/event-list';

export const paddleEventList: EventList = {
  title: 'Paddle',
  keepsDays: 90,
  url: 'https://api.paddle.com',
  testUrl: 'https://sandbox-api.paddle.com',
  permission: 'notification.read',
  // Paddle's API has no filter by time.
  page: (_, after, types) =>
    `/events?${queryString({ per_page: 200, order_by: 'id[DESC]', event_type: types.join(), after })}`,
  more: 'meta.pagination.has_more',
  id: 'event_id',
  testKey: /^pdl_sdbx_/,
  liveKey: /^pdl_live_/,
};
