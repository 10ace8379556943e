import { sum } from './statistics';

/** An attribute as it is on the wire, where binary is base64. */
export interface WireValue {
  readonly S?: string;
  readonly N?: string;
  readonly B?: string;
  readonly L?: readonly WireValue[];
  readonly M?: WireItem;
}

export type WireItem = Readonly<Record<string, WireValue>>;

/** Returns the item's size in bytes, by DynamoDB's published rules. dynalite counts characters instead. */
export function itemSize(item: WireItem): number {
  return sum(Object.entries(item).map(([name, value]) => Buffer.byteLength(name) + valueSize(value)));
}

function valueSize({ S, N, B, L, M }: WireValue): number {
  if (S !== undefined) return Buffer.byteLength(S);
  if (N !== undefined) return Math.ceil(N.length / 2) + 1;
  if (B !== undefined) return Buffer.byteLength(B, 'base64');
  if (L) return 3 + sum(L.map((element) => 1 + valueSize(element)));
  return M ? 3 + Object.keys(M).length + itemSize(M) : 1;
}
