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
/** The other attributes and the index entry. It also keeps tiny bodies from costing more than large ones. */
const OVERHEAD_BYTES = 2000;
/** Lambda freezes an instance once it has answered, so the write gets this long first. */
const WAIT_MS = 500;

/** One instance's means to hold deliveries. */
export interface Holding {
  readonly held: Table;
  readonly budget: Budget;
}

export function holdingIn(held: Table): Holding {
  return { held, budget: new Budget(BYTES_A_MINUTE, 60_000) };
}

/**
 * Keeps a refused delivery that another key or setting could let in. It never throws. For the log line it returns
 * `yes` or why not, and nothing where the delivery is not one to hold.
 */
export async function hold(
  delivery: Delivery,
  source: GuardedSource,
  refusal: Refusal,
  { held, budget }: Holding,
): Promise<string | undefined> {
  const passedBasicAuth = passesBasicAuth(delivery, source);
  const headers =
    delivery.real && mayBeFixed(refusal) && passedBasicAuth !== false ? source.provider.proofIn(delivery) : null;
  if (!headers) return undefined;
  const { bytes: body, charset, address, requestId } = delivery;
  if (!budget.spend(body.length + JSON.stringify(headers).length + OVERHEAD_BYTES, Date.now())) return 'over_bound';

  const receivedAt = new Date(delivery.receivedAt).toISOString();
  const about = { receivedAt, reason: refusal.cause, address, bytes: body.length };
  try {
    const key = { source: source.name, entry: `${receivedAt}#${requestId}#${tagsFor(source, delivery)}` };
    const put = (): Promise<void> => putHeld(held, { ...key, ...about, body, charset, headers, passedBasicAuth });
    // The client makes one attempt, so that a flood is not multiplied. A dead connection does not count as one.
    const putting = put().catch((error: unknown) => (isCutOff(error) ? put() : Promise.reject(error)));
    await byDeadline(Date.now() + WAIT_MS, putting);
    return 'yes';
  } catch (error) {
    return `failed: ${describeError(error)}`;
  }
}

function isCutOff(error: unknown): boolean {
  return ['ECONNRESET', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '');
}
