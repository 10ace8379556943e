export interface Verdict {
  readonly result: 'ok' | 'warning' | 'problem';
  readonly detail: string;
  /** How to fix it. */
  readonly fix: string | null;
}

/** By the name that each has in the report. */
export type Checks = Record<string, () => Promise<Verdict>>;

/** No check counts further than this. */
export const COUNT_LIMIT = 1000;

export const ok = (detail: string): Verdict => ({ result: 'ok', detail, fix: null });
export const warning = (detail: string, fix: string): Verdict => ({ result: 'warning', detail, fix });
export const problem = (detail: string, fix: string): Verdict => ({ result: 'problem', detail, fix });

export const countText = (count: number): string => (count >= COUNT_LIMIT ? `${count} or more` : String(count));
