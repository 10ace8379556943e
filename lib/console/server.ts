import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage } from 'node:http';
import { hasLoopbackHost, type Listening, listen } from '../loopback';
import type { Deployment } from '../operator/stack/deployment';
import { explainError } from '../operator/wording/explain-error';
import { withTargetFlags } from '../operator/wording/hints';
import { builtFile } from '../package-files';
import { UsageError, UserError } from '../user-error';
import { API, type ConsoleDeployment } from './api';

const CONSOLE_PORT = 4041;

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/main.js', { name: 'main.js', type: 'text/javascript' }],
  ['/style.css', { name: 'style.css', type: 'text/css' }],
  ['/icon.svg', { name: 'icon.svg', type: 'image/svg+xml' }],
]);

const HEADERS = {
  // With trusted types required and no policy allowed, the browser itself refuses to turn text into markup.
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

interface Answer {
  readonly status: number;
  readonly type: string;
  readonly body: string | Buffer;
}

const json = (status: number, value: unknown): Answer => ({
  status,
  type: 'application/json',
  body: JSON.stringify(value),
});

/** Serves the read-only page. Without `port`, it tries the default port and then any free one. */
export function startConsole(
  deployment: Deployment,
  { port, flags }: { port?: number; flags: string },
): Promise<Listening> {
  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer({ ...deployment, flags }, request).catch((error: unknown) =>
      json(statusOf(error), { error: withTargetFlags(explainError(error, deployment.local), flags) }),
    );
    response.writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8` }).end(body);
  });
  return port === undefined ? listen(server, CONSOLE_PORT).catch(() => listen(server)) : listen(server, port);
}

async function answer(deployment: ConsoleDeployment, request: IncomingMessage): Promise<Answer> {
  if (!hasLoopbackHost(request)) return json(403, { error: 'The console only answers as 127.0.0.1 or localhost.' });
  if (request.method !== 'GET' && request.method !== 'HEAD') return json(405, { error: 'The console is read-only.' });
  const [path = '', ...search] = (request.url ?? '').split('?');
  const file = FILES.get(path);
  if (file) return { status: 200, type: file.type, body: await readFile(builtFile('page', file.name)) };

  const [, endpoint] = Object.entries(API).find(([name]) => path === `/api/${name}`) ?? [];
  if (!endpoint) return json(404, { error: 'There is no such page.' });
  // Another site could not read the answer, but it could run up the operator's bill.
  const isFromAnotherOrigin = /-site$/.test(String(request.headers['sec-fetch-site']));
  if (isFromAnotherOrigin) return json(403, { error: 'Only the console itself may ask.' });
  return json(200, await endpoint(deployment, new URLSearchParams(search.join('?'))));
}

function statusOf(error: unknown): number {
  if (error instanceof UsageError) return 400;
  return error instanceof UserError ? 404 : 502;
}
