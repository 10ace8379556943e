const WEBHOOK_PATH = /^\/+webhooks\/+([^/]+)\/*$/i;

/** The name in a webhook URL as people type it: in any letter case, with or without a final slash. */
export function nameInPath(path: string): string | undefined {
  return WEBHOOK_PATH.exec(path)?.[1];
}

/** The source of exactly that name, else the only one that differs from it in letter case alone. */
export function findSource<T>(sources: ReadonlyMap<string, T>, name: string): T | undefined {
  if (sources.has(name)) return sources.get(name);
  const [match, another] = [...sources].filter(([known]) => known.toLowerCase() === name.toLowerCase());
  return another ? undefined : match?.[1];
}
