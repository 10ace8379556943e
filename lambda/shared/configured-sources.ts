import { existsSync, readFileSync } from 'node:fs';
import type { Description } from '../providers/kit/description';
import type { Source } from '../providers/kit/provider';
import { type SourceSettings, sourceOf } from '../providers/source';

/** This file is beside the bundle, and has the settings that do not fit in a function's 4 KB of environment. */
export const SETTINGS_FILE = 'settings.json';

export interface PackagedSource extends SourceSettings {
  readonly allowedIps?: readonly string[];
  /**
   * The secret's ARN. An ARN is not known when the settings file is written, so there this is a tag instead. The entry
   * of `SECRETS` that starts with the tag has the end of the ARN.
   */
  readonly secret?: string;
}

export interface SettingsFile {
  readonly descriptions?: Readonly<Record<string, Description>>;
  /** The sources, if the variable `SOURCES` does not have them. */
  readonly sources?: Readonly<Record<string, PackagedSource>>;
}

export type ConfiguredSource = Source & Pick<PackagedSource, 'allowedIps' | 'secret'>;

/**
 * Reads the sources from the environment and the settings file.
 *
 * Lambda updates a function's environment and its code one after the other. In between, a source that only one of them
 * has is left out, so that the other sources keep working.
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

  const given: Record<string, PackagedSource> = SOURCES ? JSON.parse(SOURCES) : inFile;
  const sources = Object.entries(given).flatMap(([name, { secret, allowedIps, ...settings }]) => {
    const source = sourceOf(name, settings, { descriptions, url: BASE_URL && `${BASE_URL}/webhooks/${name}` });
    return source ? { ...source, allowedIps, secret: SOURCES ? secret : arnOf(secret) } : [];
  });
  return { sources, descriptions: Object.values(descriptions) };
}
