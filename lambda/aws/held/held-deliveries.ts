import { get, put, remove, type Table } from '../client/table';
import { checkFormat, FORMAT } from '../schema';

export const HELD_MS = 14 * 86_400_000;

export interface HeldKey {
  readonly source: string;
  /** The sort key, `<receivedAt>#<requestId>#<tags>`. The tags are described in `shared/held-tags.ts`. */
  readonly entry: string;
}

/** The attributes of a held delivery that the index has. */
export interface HeldSummary extends HeldKey {
  readonly receivedAt: string;
  readonly reason: string;
  readonly address: string;
  readonly bytes: number;
}

/**
 * A refused delivery, which anyone may have sent. It can reach the log only through `readmit`, which checks its
 * signature again.
 */
export interface HeldDelivery extends HeldSummary {
  readonly body: Buffer;
  readonly charset: string | null;
  /** The headers that the signature scheme needs. No others are kept. */
  readonly headers: Readonly<Record<string, string>>;
  readonly passedBasicAuth?: boolean;
}

export function putHeld(held: Table, delivery: HeldDelivery): Promise<void> {
  const expiresAt = Math.floor((Date.parse(delivery.receivedAt) + HELD_MS) / 1000);
  return put(held, { ...delivery, format: FORMAT, expiresAt });
}

export async function getHeld(held: Table, { source, entry }: HeldKey): Promise<HeldDelivery | undefined> {
  const item = await get<HeldDelivery & { format: number }>(held, { source, entry });
  if (item) checkFormat(item.format, 'a held delivery');
  return item;
}

/** Deletes a held delivery. Returns false if the table's limit on writes, which includes deletions, is used up. */
export async function dropHeld(held: Table, { source, entry }: HeldKey): Promise<boolean> {
  try {
    await remove(held, { source, entry });
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === 'ThrottlingException') return false;
    throw error;
  }
}
