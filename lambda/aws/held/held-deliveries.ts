import { get, put, remove, type Table } from '../client/table';
import { checkFormat, FORMAT } from '../schema';

export const HELD_MS = 14 * 86_400_000;

export interface HeldKey {
  readonly source: string;
  /** The time of arrival, the request's id and tags of what the body names, with `#` between them. */
  readonly entry: string;
}

/** A refused delivery as the index holds it. */
export interface HeldSummary extends HeldKey {
  readonly receivedAt: string;
  readonly reason: string;
  readonly address: string;
  readonly bytes: number;
}

/** Anyone may have written this. Only `readmit` takes it further, and only past the signature check. */
export interface HeldDelivery extends HeldSummary {
  readonly body: Buffer;
  readonly charset: string | null;
  /** Only those that the signature scheme needs. */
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

/** False where the table's limit on writes, which holds for deletions too, is used up. */
export async function dropHeld(held: Table, { source, entry }: HeldKey): Promise<boolean> {
  try {
    await remove(held, { source, entry });
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === 'ThrottlingException') return false;
    throw error;
  }
}
