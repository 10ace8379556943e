import { cpSync } from 'node:fs';
import { SWALLOWED } from './answers';
import { eventually, native, scratch } from './built';
import { useMockServer } from './mock-server';
import { on, useStack } from './test-stack';

const NOTIFY_KEY = 'whsec_ZHVtbXkga2V5IGZvciB0aGUgbm90aWZpY2F0aW9ucy4=';

/** The sweeper's messages never reach a queue, so that pending events and notifications stay pending. */
export const KEEP_PENDING = on('sweep', 'SendMessage', SWALLOWED);

export const enqueue = ({ client, url }, message) =>
  client.send(new (native('@aws-sdk/client-sqs').SendMessageCommand)({ QueueUrl: url, ...message }));

/** A stack writes to its data folder, so each gets a copy of the released one. */
function copyOf(folder) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/**
 * A stack on a released data folder, which starts with `KEEP_PENDING`, and a store that it posts to.
 * `config` may be a function, where it needs the URL of a mock.
 */
export function useReleased(folder, config) {
  /** Kept across tests, because the stack posts its pending notifications as soon as it starts. */
  const posts = [];
  const store = useMockServer((request) => {
    posts.push(request);
    return [204];
  });
  const own = () => (typeof config === 'function' ? config() : config);
  const stack = useStack(() => ({ shards: 8, ...own(), notify: { url: store.url } }), {});
  Object.assign(stack, { data: copyOf(folder), intercept: KEEP_PENDING });
  const postsOf = ({ MessageAttributes }) =>
    posts.filter(({ headers }) => headers['webhook-id'] === MessageAttributes['webhook-id'].StringValue);

  return {
    stack,
    posts,
    postsOf,
    async printed(...args) {
      const run = await stack.cli([...args, '--json']);
      expect(run).toMatchObject({ code: 0 });
      return run.json();
    },
    /** Until the store gets the notification with its released id and content, signed with the released key. Gives its headers. */
    async expectPosted(message) {
      const { body, headers } = await eventually(() => postsOf(message)[0]);
      const verified = new (native('standardwebhooks').Webhook)(NOTIFY_KEY).verify(body, headers);
      expect(verified).toMatchObject(JSON.parse(message.MessageBody));
      return headers;
    },
    async openAfresh() {
      await stack.stop();
      posts.length = 0;
      stack.data = copyOf(folder);
      await stack.start(stack.config, {});
    },
  };
}
