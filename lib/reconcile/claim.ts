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
}

export interface Movement extends Pick<Kind, 'what' | 'effect' | 'repeats'> {
  readonly id: string | null;
  /** Null where the report does not give the buyer's amount. */
  readonly units: bigint | null;
}

/** What one row says. An amount that it leaves empty is absent. */
export interface Claim extends Subject, Readonly<Partial<Record<Total, bigint>>> {
  readonly movement?: Movement;
  /** Why it cannot be read. */
  readonly problem?: string;
}

export function hasMoney({ movement, captured, refunded, chargedBack }: Claim): boolean {
  return movement ? movement.units !== 0n : Boolean(captured || refunded || chargedBack);
}
