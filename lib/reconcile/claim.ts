import type { Kind, Total } from './report/reports';

/** What a row is about. It has an `orderId` or a `reference`, unless it is unreadable. */
export interface Subject {
  readonly line: number;
  readonly source?: string;
  readonly orderId?: string;
  /** Its `orderId` may be only an alias of the order. */
  readonly byAlias?: true;
  readonly reference?: string;
  /** Its id or reference as it stands in the file, where that has spaces around it or escapes in it. */
  readonly spelt?: string;
  readonly currency?: string;
  /** What stands beside its amounts, such as `$`. */
  readonly sign?: string;
}

export interface Movement extends Pick<Kind, 'what' | 'effect' | 'repeats'> {
  readonly id: string | null;
  /** Null where the report does not give the buyer's amount. */
  readonly units: bigint | null;
}

/** What one row says. An amount that it leaves empty is absent. */
export interface Claim extends Subject, Readonly<Partial<Record<Total, bigint>>> {
  readonly movement?: Movement;
  /** The next row has money and no id, as under merged cells, so this may be only a part of its order. */
  readonly partial?: true;
  /** Why it cannot be read. */
  readonly problem?: string;
}

export function hasMoney({ movement, captured, refunded, chargedBack }: Claim): boolean {
  return movement ? movement.units !== 0n : Boolean(captured || refunded || chargedBack);
}

/** The rows of one key. */
export type Rows = readonly [Claim, ...Claim[]];
