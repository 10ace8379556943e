import { once } from 'node:events';
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';

/**
 * Starts a store on loopback, with TLS. The store records each request, and replies with what `answer` returns for it:
 * a status, or a status and a body.
 */
export async function startStore({ cert, key }) {
  const server = createServer({ cert, key }, async (incoming, response) => {
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    const request = { path: incoming.url, headers: incoming.headers, body };
    const [status, reply] = [await store.answer(request)].flat();
    store.requests.push({ ...request, status });
    response.writeHead(status).end(typeof reply === 'object' ? JSON.stringify(reply) : reply);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const store = {
    url: `https://127.0.0.1:${server.address().port}/hooks`,
    requests: [],
    answer: () => 204,
    stop: () => server.close().closeAllConnections(),
  };
  return store;
}
