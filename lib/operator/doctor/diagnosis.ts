/** The outcome of one of the doctor's checks. */
export interface Diagnosis {
  readonly result: 'ok' | 'warning' | 'problem';
  readonly detail: string;
  /** Advice on how to fix a warning or a problem. It is null if the result is `ok`. */
  readonly fix: string | null;
}

/** Some checks, each under the name that the doctor prints for it. */
export type Checks = Record<string, () => Promise<Diagnosis>>;

/** A check stops counting events, deliveries or notifications at this number. */
export const COUNT_LIMIT = 1000;

export const ok = (detail: string): Diagnosis => ({ result: 'ok', detail, fix: null });
export const warning = (detail: string, fix: string): Diagnosis => ({ result: 'warning', detail, fix });
export const problem = (detail: string, fix: string): Diagnosis => ({ result: 'problem', detail, fix });

export const countText = (count: number): string => (count >= COUNT_LIMIT ? `${count} or more` : String(count));
