import { DEFAULT_STACK_NAME } from '../../config/config';
import { DEFAULT_DATA_FOLDER } from '../../local/data-folder';

export interface TargetFlags {
  readonly local?: boolean;
  readonly data?: string;
  readonly stack?: string;
  readonly profile?: string;
  readonly region?: string;
}

/** Returns the flags that make another command address the same stack. Each flag has a space before it. */
export function flagsFor({ local, data, stack, profile, region }: TargetFlags): string {
  if (local) return ` --local${flag('data', data, DEFAULT_DATA_FOLDER)}`;
  return flag('stack', stack, DEFAULT_STACK_NAME) + flag('profile', profile) + flag('region', region);
}

function flag(name: string, value: string | undefined, defaultValue?: string): string {
  if (value === undefined || value === defaultValue) return '';
  return ` --${name} ${quoted(value)}`;
}

function quoted(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : JSON.stringify(word);
}

/** Adds `flags` to each command that `text` suggests. Without them, a pasted command would reach the default stack. */
export function withTargetFlags(text: string, flags: string): string {
  return text.replace(/`(payhook [^`]+)`/g, (_, command: string) => `\`${command}${flags}\``);
}
