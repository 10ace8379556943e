import type { Field } from '../../parsing/field';

/** A source's settings. A provider accepts only the settings that are listed in its `defaults`. */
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

/**
 * Checks whether this is a test event at a source for live events only, or a live event at a source for test events
 * only.
 */
export function isOtherMode(live: Field, settings: Settings): boolean {
  return settings.live !== undefined && live.plain === (settings.live ? 'FALSE' : 'TRUE');
}
