import { Agent, createServer, type IncomingHttpHeaders, request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Endpoints } from '../lib/local/client-config';
import { type Listening, listen } from '../lib/loopback';

/** The services, by the prefix of the header `x-amz-target`. */
const SERVICES: Record<string, { readonly service: string; readonly endpoint: Exclude<keyof Endpoints, 'lambda'> }> = {
  DynamoDB_20120810: { service: 'dynamodb', endpoint: 'dynamodb' },
  AmazonSQS: { service: 'sqs', endpoint: 'sqs' },
  secretsmanager: { service: 'secretsmanager', endpoint: 'secrets' },
};
const agent = new Agent({ keepAlive: true });

export interface Answer {
  readonly status: number;
  readonly body: unknown;
}

export interface Call {
  /** The service's name in IAM actions. */
  readonly service: string;
  readonly operation: string;
  readonly input: object;
  /** Passes the call on to the real server. */
  forward(input?: object): Promise<Answer>;
}

export interface Proxy extends Listening {
  readonly endpoints: Endpoints;
}

/** Starts a proxy between a function and the servers. If `handle` answers with status 0, the connection is closed. */
export async function startProxy(endpoints: Endpoints, handle: (call: Call) => Promise<Answer>): Promise<Proxy> {
  const server = createServer(async (incoming, response) => {
    try {
      const [prefix = '', operation = ''] = String(incoming.headers['x-amz-target']).split('.');
      const { service, endpoint } = SERVICES[prefix] ?? { service: '', endpoint: 'dynamodb' };
      const input = JSON.parse(await text(incoming)) as object;
      const { host: _host, 'content-length': _length, ...headers } = incoming.headers;
      const { status, body } = await handle({
        service,
        operation,
        input,
        forward: (changed = input) => post(endpoints[endpoint], headers, changed),
      });
      if (status === 0) response.destroy();
      else response.writeHead(status, { 'content-type': headers['content-type'] }).end(JSON.stringify(body));
    } catch {
      response.destroy();
    }
  });
  const listening = await listen(server);
  return { ...listening, endpoints: { dynamodb: listening.url, sqs: listening.url, secrets: listening.url } };
}

function post(url: string, headers: IncomingHttpHeaders, input: object): Promise<Answer> {
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', headers, agent }, (reply) => {
      text(reply).then((body) => resolve({ status: reply.statusCode ?? 0, body: JSON.parse(body || '{}') }), reject);
    })
      .on('error', reject)
      .end(JSON.stringify(input));
  });
}
