import type { APIGatewayProxyEventV2, APIGatewayProxyStructuredResultV2 } from 'aws-lambda';
import { connectQueue, connectSecrets, connectTable } from './aws/client/connections';
import { KeyCache } from './aws/keys/key-cache';
import { getKeyring } from './aws/keys/secrets';
import { MAX_BODY_BYTES, TEST_HEADER } from './domain/event';
import { charsetOf } from './parsing/text';
import { headerSignature } from './providers/kit/header-signature';
import { looksLikeEvent, looksSigned } from './providers/kit/signature-marks';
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

// Short attempts, so that a call that hangs is tried again before the provider's answer is due.
const log = connectTable('EVENTS_TABLE', { timeoutMs: 2000, attempts: 3 });
const ports = {
  log,
  orders: { ...log, name: process.env.ORDERS_TABLE ?? '' },
  queue: connectQueue('EVENT_QUEUE', { timeoutMs: 1500, attempts: 2 }),
};
const secrets = connectSecrets({ timeoutMs: 1200, attempts: 2 });

const configured = configuredSources();
// Also of the providers that no source has: their webhooks may have been given this stack's URL.
const verifiers = [
  ...Object.values(PROVIDERS),
  ...configured.descriptions.map(({ signature }) => headerSignature(signature)),
];
const sources = new Map<string, GuardedSource>();
for (const { secret, ...source } of configured.sources)
  if (secret) sources.set(source.name, { ...source, keys: new KeyCache(() => getKeyring(secrets, secret)) });

// Connected when it is first needed, which most instances never come to.
const held = once(() => connectTable('HELD_TABLE', { timeoutMs: 2000, attempts: 1 }));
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
  const kept = refused && source && holding ? await hold(delivery, source, outcome, holding()) : undefined;
  const alarming = refused && delivery.real && mayBeProviders(delivery, source);
  const { startedAt, requestId } = delivery;
  const eventId = refused ? null : outcome.eventId;
  const line = { source: source?.name ?? null, eventId, outcome: outcome.result, reason: outcome.reason, held: kept };
  report(
    { step: 'verify', ...line, requestId, startedAt },
    { ...metricsOf(outcome), ...(alarming && { SignedRefused: 1 }) },
  );
  return replyTo(outcome, source?.provider);
}

/** A wrong `signature.header` hides the signature, so then the body has to tell. */
function mayBeProviders(delivery: Delivery, source: GuardedSource | undefined): boolean {
  if (looksSigned(delivery, verifiers)) return true;
  return source !== undefined && delivery.bytes.length <= MAX_BODY_BYTES && looksLikeEvent(source, delivery);
}

/** What misses the webhook route comes by the API's default route, with no path parameter. */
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
