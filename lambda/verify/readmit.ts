import { randomUUID } from 'node:crypto';
import type { Table } from '../aws/client/table';
import { dropHeld, getHeld, type HeldDelivery } from '../aws/held/held-deliveries';
import { report } from '../runtime/telemetry';
import type { Ports } from '../shared/append';
import { authenticate, type Delivery, type GuardedSource } from './authenticate';
import { receive } from './receive';
import { metricsOf, type Outcome } from './reply';

/**
 * This request comes through Lambda's Invoke, which needs AWS credentials. No request through the API has this shape.
 */
export interface ReadmitRequest {
  readonly readmit: {
    readonly source: string;
    readonly entries: readonly string[];
    readonly dryRun: boolean;
    /** Skips Basic auth for deliveries that came while it was not set, or while the secret could not be read. */
    readonly skipBasicAuth?: boolean;
  };
}

export interface Readmitted {
  /** The result is `verified` for a delivery that passes a dry run, and `gone` for one that is no longer held. */
  readonly result: Outcome['result'] | 'verified' | 'gone';
  readonly eventId: string | null;
  readonly reason: string | null;
}

const INDEXED_WITHIN_MS = 600_000;
const NO_DETAILS = { eventId: null, reason: null };

/**
 * Verifies held deliveries again, and stores those that pass. They are taken one after another, so that the first of
 * several retries is the one that is stored.
 */
export async function readmit(
  { entries, dryRun, skipBasicAuth = false }: ReadmitRequest['readmit'],
  source: GuardedSource,
  ports: Ports & { readonly held: Table },
): Promise<Readmitted[]> {
  async function readmitOne(entry: string): Promise<Readmitted> {
    const held = await getHeld(ports.held, { source: source.name, entry });
    if (!held) return { ...NO_DETAILS, result: 'gone' };
    const delivery = deliveryOf({ passedBasicAuth: skipBasicAuth, ...held });
    const outcome = dryRun ? await authenticate(delivery, source) : await receive(delivery, source, ports);
    if (!('result' in outcome)) return { ...NO_DETAILS, result: 'verified' };
    if (outcome.result === 'refused') {
      // A delivery that failed Basic auth was never held, so this one cannot have been checked when it came.
      const reason = outcome.cause === 'basic_auth_wrong' ? 'basic_auth_unchecked' : outcome.reason;
      return { result: 'refused', eventId: null, reason };
    }

    const { result, eventId, reason } = outcome;
    const line = { source: source.name, eventId, outcome: result, reason, startedAt: delivery.startedAt };
    report({ step: 'readmit', ...line }, metricsOf(outcome));
    // A flood can use up the table's writes and so prevent this deletion. The next readmission then finds a duplicate.
    await dropHeld(ports.held, held);
    return outcome;
  }

  // The key may have been set a moment ago.
  await source.keys.reread();
  const results: Readmitted[] = [];
  for (const entry of entries) results.push(await readmitOne(entry));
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
