import { DEFAULT_STACK_NAME } from '../../config/config';
import { DEFAULT_DATA_FOLDER } from '../../local/data-folder';

export interface TargetFlags {
  readonly local?: boolean;
  readonly data?: string;
  readonly stack?: string;
  readonly profile?: string;
  readonly region?: string;
}

/** The flags that make another command address the same stack, each after a space. */
export function flagsFor({ local, data, stack, profile, region }: TargetFlags): string {
  const flag = (name: string, value: string | undefined, usual?: string): string =>
    value === undefined || value === usual ? '' : ` --${name} ${quoted(value)}`;
  if (local) return ` --local${flag('data', data, DEFAULT_DATA_FOLDER)}`;
  return flag('stack', stack, DEFAULT_STACK_NAME) + flag('profile', profile) + flag('region', region);
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : JSON.stringify(word);
}

/** Adds `flags` to each command that `text` suggests. Pasted without them, it would reach the default stack. */
export function aimed(text: string, flags: string): string {
  return text.replace(/`(payhook [^`]+)`/g, (_, command: string) => `\`${command}${flags}\``);
}
