import { createServer } from 'node:http';
import { type Listening, listen, readBody, refuseBrowsers } from '../loopback';
import type { Functions } from './wiring';

const MAX_PAYLOAD_BYTES = 1 << 20;

/** Stands in for Lambda's Invoke, which is the only Lambda call that the commands make. */
export function startLambda(functions: Functions): Promise<Listening> {
  const server = createServer(async (request, response) => {
    const [, name = ''] = /^\/2015-03-31\/functions\/(\w+)\/invocations$/.exec(request.url ?? '') ?? [];
    const target = functions.get(name);
    if (!target) {
      response.writeHead(404, { 'x-amzn-errortype': 'ResourceNotFoundException' }).end('{}');
      return;
    }
    try {
      const event: unknown = JSON.parse(String(await readBody(request, MAX_PAYLOAD_BYTES)));
      response.end(JSON.stringify(await target.invoke(event)));
    } catch (error) {
      const errorMessage = (error as Error).message;
      response.writeHead(200, { 'x-amz-function-error': 'Unhandled' }).end(JSON.stringify({ errorMessage }));
    }
  });
  return listen(refuseBrowsers(server));
}
