import { providerNamed } from '../../lambda/providers/registry';
import type { PayhookProps, SourceConfig } from '../config/config';

export type Sources = Readonly<Record<string, SourceConfig>>;

/** What the commands know of a source: all but its addresses. */
export function settingsOf({ allowedIps: _, ...settings }: SourceConfig): Omit<SourceConfig, 'allowedIps'> {
  return settings;
}

/** For the functions that do not fetch. */
export function withoutCatchUp({ apiUrl: _, catchUpEvery: __, ...rest }: SourceConfig): SourceConfig {
  return rest;
}

/** What reading a source's events takes. */
export function readingOf(source: SourceConfig): SourceConfig {
  return settingsOf(withoutCatchUp(source));
}

export function mapSources<T>(sources: Sources, map: (source: SourceConfig, name: string) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(sources).map(([name, source]) => [name, map(source, name)]));
}

export function signsUrl({ sources = {}, providers }: PayhookProps): boolean {
  return Object.values(sources).some(({ provider }) => 'url' in (providerNamed(provider, providers)?.defaults ?? {}));
}

/** Whether a source takes its events' ids from a path that the user has chosen. */
export function mayShareIds({ sources = {}, providers }: PayhookProps): boolean {
  return Object.values(sources).some(({ provider }) => providerNamed(provider, providers)?.unprovenIdPath);
}
