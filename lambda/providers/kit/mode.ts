import type { Field } from '../../domain/field';
import type { Settings } from './settings';

/** Whether the source takes only live events or only test events, and this one says that it is of the other kind. */
export function isOtherMode(live: Field, settings: Settings): boolean {
  return settings.live !== undefined && live.plain === (settings.live ? 'FALSE' : 'TRUE');
}
