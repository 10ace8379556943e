import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { built } from './built';

/** Starts a loopback server for one test file. `answer` gets each request and returns `[status, body, headers]`. */
export function useMockServer(answer) {
  const mock = { answer, requests: [] };
  let listening;
  beforeAll(async () => {
    const server = createServer(async (incoming, response) => {
      const body = await text(incoming).catch(() => undefined);
      if (body === undefined) return;
      const request = { method: incoming.method, path: incoming.url, headers: incoming.headers, body };
      mock.requests.push(request);
      const [status, reply = '', headers] = await mock.answer(request);
      response.writeHead(status, headers).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
    });
    listening = await built('lib/loopback').listen(server);
    mock.url = listening.url;
  });
  beforeEach(() => {
    Object.assign(mock, { answer, requests: [] });
  });
  afterAll(() => listening.close());
  return mock;
}
