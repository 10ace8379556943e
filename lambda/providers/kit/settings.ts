/** A source's settings. Each provider takes those that it has a default for. */
export interface Settings {
  readonly timeZone: string;
  readonly currency?: string;
  readonly toleranceSeconds?: number;
  readonly referenceKey?: string;
  readonly live?: boolean;
  readonly capture?: 'automatic' | 'manual';
  readonly captureByMethod?: Readonly<Record<string, 'automatic' | 'manual'>>;
  readonly processing?: boolean;
  readonly url?: string;
}
