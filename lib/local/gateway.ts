import { randomUUID } from 'node:crypto';
import { createServer, type IncomingMessage } from 'node:http';
import type { APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { charsetOf } from '../../lambda/parsing/text';
import { type Listening, listen, readBody } from '../loopback';

/** This limit is far above the largest body that `verify` accepts, so `verify` refuses any body that was cut here. */
const MAX_KEPT_BYTES = 1 << 20;
const DEFAULT_ROUTE = '$default';
const TEXTUAL = /^(text\/|application\/(json|javascript|xml)\s*(;|$))/i;

export interface Route {
  /** The route key, such as `POST /webhooks/{source}`. */
  readonly key: string;
  invoke(event: object): Promise<APIGatewayProxyStructuredResultV2>;
}

/** Stands in for the HTTP API. It takes its port at once, and makes requests wait until `routes` resolves. */
export function startGateway(port: number, routes: Promise<readonly Route[]>): Promise<Listening> {
  const server = createServer(async (request, response) => {
    const reply = await answer(request, await routes).catch(() => gatewayError(500, 'Internal Server Error'));
    const { statusCode = 200, headers, body } = reply;
    response.writeHead(statusCode, headers as Record<string, string>).end(body);
  });
  return listen(server, port);
}

async function answer(request: IncomingMessage, routes: readonly Route[]): Promise<APIGatewayProxyStructuredResultV2> {
  const bytes = await readBody(request, MAX_KEPT_BYTES);
  const [path = ''] = (request.url ?? '').split('?');
  const defaultLast = routes.toSorted((a, b) => Number(a.key === DEFAULT_ROUTE) - Number(b.key === DEFAULT_ROUTE));
  for (const route of defaultLast) {
    const pattern = route.key === DEFAULT_ROUTE ? '.*' : route.key.replace(/\{(\w+)\}/g, '(?<$1>[^/]+)');
    const match = new RegExp(`^${pattern}$`).exec(`${request.method} ${path}`);
    if (!match) continue;
    const headers = Object.fromEntries(
      Object.entries(request.headersDistinct).map(([name, values]) => [name, values?.join(',')]),
    );
    return route.invoke({
      version: '2.0',
      routeKey: route.key,
      rawPath: path,
      headers,
      pathParameters: match.groups && { ...match.groups },
      requestContext: {
        requestId: randomUUID(),
        http: { method: request.method, path, sourceIp: request.socket.remoteAddress },
      },
      ...bodyFields(bytes, headers['content-type']),
    });
  }
  return gatewayError(404, 'Not Found');
}

/** As on AWS, a textual body arrives as a string, and bytes in it that are not UTF-8 are lost. */
function bodyFields(bytes: Buffer, contentType = ''): { body?: string; isBase64Encoded: boolean } {
  if (bytes.length === 0) return { isBase64Encoded: false };
  const asText = TEXTUAL.test(contentType) && /^utf-?8$/.test(charsetOf(contentType) ?? 'utf-8');
  return { body: bytes.toString(asText ? 'utf8' : 'base64'), isBase64Encoded: !asText };
}

function gatewayError(statusCode: number, message: string): APIGatewayProxyStructuredResultV2 {
  return { statusCode, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ message }) };
}
