/** A source's settings. Every provider accepts `live`, and otherwise only the settings that are listed in its `defaults`. */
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
