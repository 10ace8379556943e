import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { connectQueue, connectSecrets, connectTable } from './aws/client/connections';
import { KeyCache } from './aws/keys/key-cache';
import { getKeyring } from './aws/keys/secrets';
import { MAX_BODY_BYTES, TEST_HEADER } from './domain/event';
import { charsetOf } from './parsing/text';
import { headerSignature } from './providers/kit/header-signature';
import { looksLikeEvent, looksSigned } from './providers/kit/recognize-delivery';
import { PROVIDERS } from './providers/registry';
import { once } from './runtime/environment';
import { report } from './runtime/telemetry';
import { configuredSources } from './shared/configured-sources';
import type { Delivery, GuardedSource } from './verify/authenticate';
import { findSource, nameInPath } from './verify/find-source';
import { hold, holdingIn } from './verify/hold';
import { type ReadmitRequest, type Readmitted, readmit } from './verify/readmit';
import { receive } from './verify/receive';
import { metricsOf, refusal, replyTo } from './verify/reply';
import { stayWarm, warmUp } from './verify/warm-up';

// Each try is short, so that a call that hangs is tried again before the provider's answer is due.
const log = connectTable('EVENTS_TABLE', { timeoutMs: 2000, tries: 3 });
const ports = {
  log,
  orders: { ...log, name: process.env.ORDERS_TABLE ?? '' },
  queue: connectQueue('EVENT_QUEUE', { timeoutMs: 1500, tries: 2 }),
};
const secrets = connectSecrets({ timeoutMs: 1200, tries: 2 });

const configured = configuredSources();
// This list includes providers that no source uses, because their webhooks may have been given this stack's URL.
const verifiers = [
  ...Object.values(PROVIDERS),
  ...configured.descriptions.map(({ signature }) => headerSignature(signature)),
];
const sources = new Map<string, GuardedSource>();
for (const { secret, ...source } of configured.sources)
  if (secret) sources.set(source.name, { ...source, keys: new KeyCache(() => getKeyring(secrets, secret)) });

// The held table is connected on first use, because most instances never need it.
const held = once(() => connectTable('HELD_TABLE', { timeoutMs: 2000, tries: 1 }));
const holding = process.env.HOLD_REFUSED ? once(() => holdingIn(held())) : undefined;

/** The bundle awaits this before it exports the handler. */
export const initialize = (): Promise<void> => warmUp([...sources.values()]);

export async function handler(
  request: APIGatewayProxyEventV2 | ReadmitRequest,
): Promise<APIGatewayProxyStructuredResultV2 | Readmitted[]> {
  if (!('readmit' in request)) return answer(request);
  const source = sources.get(request.readmit.source);
  if (!source) throw new Error('there is no such source');
  return readmit(request.readmit, source, { ...ports, held: held() });
}

async function answer(request: APIGatewayProxyEventV2): Promise<APIGatewayProxyStructuredResultV2> {
  const delivery = deliveryOf(request);
  const name = nameIn(request);
  const source = name === undefined ? undefined : findSource(sources, name);
  if (source) stayWarm();
  const outcome = source ? await receive(delivery, source, ports) : refusal(name ? 'unknown_source' : 'wrong_path');

  const refused = outcome.result === 'refused';
  const holdResult = refused && source && holding ? await hold(delivery, source, outcome, holding()) : undefined;
  const isAlarming = refused && delivery.real && mayBeFromProvider(delivery, source);
  const { startedAt, requestId } = delivery;
  const eventId = refused ? null : outcome.eventId;
  const line = {
    source: source?.name ?? null,
    eventId,
    outcome: outcome.result,
    reason: outcome.reason,
    held: holdResult,
  };
  report(
    { step: 'verify', ...line, requestId, startedAt },
    { ...metricsOf(outcome), ...(isAlarming && { SignedRefused: 1 }) },
  );
  return replyTo(outcome, source?.provider);
}

/**
 * Whether a refused request may be a provider's, and not a scanner's. A wrong `signature.header` setting hides the
 * signature, so the body is checked too.
 */
function mayBeFromProvider(delivery: Delivery, source: GuardedSource | undefined): boolean {
  if (looksSigned(delivery, verifiers)) return true;
  return source !== undefined && delivery.bytes.length <= MAX_BODY_BYTES && looksLikeEvent(source, delivery);
}

/**
 * Returns the source's name in the URL. A request that misses the webhook route comes by the API's default route, which
 * has no path parameter.
 */
function nameIn({ pathParameters, rawPath, requestContext }: APIGatewayProxyEventV2): string | undefined {
  return pathParameters?.source || (requestContext.http.method === 'POST' ? nameInPath(rawPath) : undefined);
}

function deliveryOf({ body = '', isBase64Encoded, headers = {}, requestContext }: APIGatewayProxyEventV2): Delivery {
  const now = Date.now();
  return {
    bytes: Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8'),
    charset: charsetOf(headers['content-type']),
    headers,
    address: requestContext.http.sourceIp,
    requestId: requestContext.requestId,
    receivedAt: now,
    startedAt: now,
    real: headers[TEST_HEADER] === undefined,
  };
}
