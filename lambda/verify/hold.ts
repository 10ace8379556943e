import type { Table } from '../aws/client/table';
import { putHeld } from '../aws/held/held-deliveries';
import { Budget } from '../runtime/budget';
import { byDeadline } from '../runtime/concurrency';
import { describeError } from '../runtime/telemetry';
import { tagsFor } from '../shared/held-tags';
import type { Delivery, GuardedSource } from './authenticate';
import { passesBasicAuth } from './basic-auth';
import { mayBeFixed, type Refusal } from './reply';

const BYTES_A_MINUTE = 4_000_000;
/**
 * This allows for the item's other attributes and its index entry. It also keeps a flood of tiny bodies from costing
 * more than a flood of large ones.
 */
const OVERHEAD_BYTES = 2000;
/** Lambda freezes an instance once it has answered, so the answer waits this long for the write. */
const WAIT_MS = 500;

/** The table of held deliveries, and one instance's budget for writing to it. */
export interface Holding {
  readonly held: Table;
  readonly budget: Budget;
}

export function holdingIn(held: Table): Holding {
  return { held, budget: new Budget(BYTES_A_MINUTE, 60_000) };
}

/**
 * Keeps a refused delivery that another key or setting could let in. It never throws. The result is for the log line:
 * `yes`, or why the delivery was not held, or undefined if the delivery does not qualify for holding.
 */
export async function hold(
  delivery: Delivery,
  source: GuardedSource,
  refusal: Refusal,
  { held, budget }: Holding,
): Promise<string | undefined> {
  const passedBasicAuth = passesBasicAuth(delivery, source);
  const mayPassLater = delivery.real && mayBeFixed(refusal) && passedBasicAuth !== false;
  if (!mayPassLater) return undefined;
  const headers = source.provider.signatureHeadersOf(delivery);
  if (!headers) return undefined;
  const { bytes: body, charset, address, requestId } = delivery;
  const size = body.length + JSON.stringify(headers).length + OVERHEAD_BYTES;
  if (!budget.spend(size, Date.now())) return 'over_bound';

  const receivedAt = new Date(delivery.receivedAt).toISOString();
  const about = { receivedAt, reason: refusal.cause, address, bytes: body.length };
  try {
    const key = { source: source.name, entry: `${receivedAt}#${requestId}#${tagsFor(source, delivery)}` };
    const put = (): Promise<void> => putHeld(held, { ...key, ...about, body, charset, headers, passedBasicAuth });
    // The client tries only once, so that a flood is not multiplied. Only a dead connection gets a second try.
    const putting = put().catch((error: unknown) => (isDeadConnection(error) ? put() : Promise.reject(error)));
    await byDeadline(Date.now() + WAIT_MS, putting);
    return 'yes';
  } catch (error) {
    return `failed: ${describeError(error)}`;
  }
}

function isDeadConnection(error: unknown): boolean {
  return ['ECONNRESET', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '');
}
