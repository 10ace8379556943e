import { providerNamed } from '../../lambda/providers/registry';
import type { PayhookProps, SourceConfig } from '../config/config';

export type Sources = Readonly<Record<string, SourceConfig>>;

/** Returns the settings that the commands get through the stack's outputs. */
export function withoutAllowedIps({ allowedIps: _, ...settings }: SourceConfig): Omit<SourceConfig, 'allowedIps'> {
  return settings;
}

/** Returns the settings for a function that does not fetch events from the provider. */
export function withoutCatchUp({ apiUrl: _, catchUpEvery: __, ...rest }: SourceConfig): SourceConfig {
  return rest;
}

/** Returns the settings that a function needs to parse the source's events. */
export function parsingSettings(source: SourceConfig): SourceConfig {
  return withoutAllowedIps(withoutCatchUp(source));
}

export function mapSources<T>(sources: Sources, map: (source: SourceConfig, name: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(sources).map(([name, source]) => [name, map(source, name)]));
}

/** Whether the provider of any source signs the webhook URL, as Square does. */
export function signsUrl({ sources = {}, providers }: PayhookProps): boolean {
  return Object.values(sources).some(({ provider }) => 'url' in (providerNamed(provider, providers)?.defaults ?? {}));
}

/** Whether any source takes its event ids from a path in a user's description. Such ids may not be unique. */
export function mayReuseEventIds({ sources = {}, providers }: PayhookProps): boolean {
  return Object.values(sources).some(({ provider }) => providerNamed(provider, providers)?.unprovenIdPath);
}
