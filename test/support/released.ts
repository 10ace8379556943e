import { cpSync } from 'node:fs';
import { scratch } from './built';

/** A stack writes to its data folder, so each gets a copy of the released one. */
export function copyOfFolder(folder) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}
