import { existsSync, readFileSync } from 'node:fs';
import type { Description } from '../providers/kit/description';
import type { Source } from '../providers/kit/provider';
import { type SourceSettings, sourceOf } from '../providers/source';

/** Beside the bundle, for what has no room in a function's 4 KB of environment. */
export const SETTINGS_FILE = 'settings.json';

export interface GivenSource extends SourceSettings {
  readonly allowedIps?: readonly string[];
  /** The secret's ARN. In the file, where no ARN can be known, the tag that the end of it has in `SECRETS`. */
  readonly secret?: string;
}

export interface SettingsFile {
  readonly descriptions?: Readonly<Record<string, Description>>;
  /** Where the variable `SOURCES` does not have them. */
  readonly sources?: Readonly<Record<string, GivenSource>>;
}

export type ConfiguredSource = Source & Pick<GivenSource, 'allowedIps' | 'secret'>;

/**
 * Lambda updates a function's environment and its code one after the other. A source that only one of them knows yet
 * is left out meanwhile, so that the others go on.
 */
export function configuredSources(): { sources: ConfiguredSource[]; descriptions: Description[] } {
  const { SOURCES, SECRETS, SECRET_PREFIX, BASE_URL } = process.env;
  const path = `${__dirname}/${SETTINGS_FILE}`;
  const { descriptions = {}, sources: inFile = {} }: SettingsFile = existsSync(path)
    ? JSON.parse(readFileSync(path, 'utf8'))
    : {};
  function arnOf(tag = ''): string | undefined {
    const entry = SECRETS?.split(',').find((each) => each.startsWith(tag));
    return entry && SECRET_PREFIX + entry.slice(tag.length);
  }

  const given: Record<string, GivenSource> = SOURCES ? JSON.parse(SOURCES) : inFile;
  const sources = Object.entries(given).flatMap(([name, { secret, allowedIps, ...settings }]) => {
    const source = sourceOf(name, settings, { descriptions, url: BASE_URL && `${BASE_URL}/webhooks/${name}` });
    return source ? { ...source, allowedIps, secret: SOURCES ? secret : arnOf(secret) } : [];
  });
  return { sources, descriptions: Object.values(descriptions) };
}
