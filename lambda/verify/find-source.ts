const WEBHOOK_PATH = /^\/+webhooks\/+([^/]+)\/*$/i;

/** Returns the source's name in a webhook path as people type it: in any letter case, with or without a final slash. */
export function nameInPath(path: string): string | undefined {
  return WEBHOOK_PATH.exec(path)?.[1];
}

/** Returns the source with exactly that name, or else the only one whose name differs from it in letter case alone. */
export function findSource<T>(sources: ReadonlyMap<string, T>, name: string): T | undefined {
  if (sources.has(name)) return sources.get(name);
  const [match, another] = [...sources].filter(([known]) => known.toLowerCase() === name.toLowerCase());
  return another ? undefined : match?.[1];
}
