import type { Field } from '../../parsing/field';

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

/** Whether the source takes only live events or only test events, and this one says that it is of the other kind. */
export function isOtherMode(live: Field, settings: Settings): boolean {
  return settings.live !== undefined && live.plain === (settings.live ? 'FALSE' : 'TRUE');
}
