import { randomUUID } from 'node:crypto';
import type { Table } from '../aws/client/table';
import { dropHeld, getHeld, type HeldDelivery } from '../aws/held/held-deliveries';
import { report } from '../runtime/telemetry';
import type { Ports } from '../shared/append';
import { authenticate, type Delivery, type GuardedSource } from './authenticate';
import { receive } from './receive';
import { metricsOf, type Outcome } from './reply';

/** Comes by Lambda's Invoke, which takes AWS credentials. No request through the API has this shape. */
export interface ReadmitRequest {
  readonly readmit: {
    readonly source: string;
    readonly entries: readonly string[];
    readonly dryRun: boolean;
    /** For those that came while Basic auth was not set, or could not be read. */
    readonly skipBasicAuth?: boolean;
  };
}

export interface Readmitted {
  /** `verified` in a dry run, and `gone` for what is no longer held. */
  readonly result: Outcome['result'] | 'verified' | 'gone';
  readonly eventId: string | null;
  readonly reason: string | null;
}

const INDEXED_WITHIN_MS = 600_000;
const NO_MORE = { eventId: null, reason: null };

/** Puts held deliveries through the door again, one after another, so that the first of several retries is kept. */
export async function readmit(
  { entries, dryRun, skipBasicAuth = false }: ReadmitRequest['readmit'],
  source: GuardedSource,
  ports: Ports & { readonly held: Table },
): Promise<Readmitted[]> {
  async function again(entry: string): Promise<Readmitted> {
    const held = await getHeld(ports.held, { source: source.name, entry });
    if (!held) return { ...NO_MORE, result: 'gone' };
    const delivery = deliveryOf({ passedBasicAuth: skipBasicAuth, ...held });
    const outcome = dryRun ? await authenticate(delivery, source) : await receive(delivery, source, ports);
    if (!('result' in outcome)) return { ...NO_MORE, result: 'verified' };
    if (outcome.result === 'refused') {
      // One that failed Basic auth was never held.
      const reason = outcome.cause === 'basic_auth_wrong' ? 'basic_auth_unchecked' : outcome.reason;
      return { result: 'refused', eventId: null, reason };
    }

    const { result, eventId, reason } = outcome;
    const line = { source: source.name, eventId, outcome: result, reason, startedAt: delivery.startedAt };
    report({ step: 'readmit', ...line }, metricsOf(outcome));
    // Where a flood keeps it from being dropped, it is a duplicate the next time.
    await dropHeld(ports.held, held);
    return outcome;
  }

  // The key may have been set a moment ago.
  await source.keys.reread();
  const results: Readmitted[] = [];
  for (const entry of entries) results.push(await again(entry));
  return results;
}

function deliveryOf({ body, charset, headers, address, receivedAt, passedBasicAuth }: HeldDelivery): Delivery {
  const times = {
    receivedAt: Date.parse(receivedAt),
    startedAt: Date.now(),
    remindAt: new Date(Date.now() + INDEXED_WITHIN_MS).toISOString(),
  };
  return { bytes: body, charset, headers, address, ...times, requestId: randomUUID(), real: true, passedBasicAuth };
}
