/** What a secret holds: the key, and earlier keys that are still good for a time. */
export interface Keyring {
  /** Absent where only something below has been set so far. */
  readonly key?: string;
  readonly previous: readonly { readonly key: string; readonly until: string }[];
  /** `user:password`, which each delivery must carry as well. */
  readonly basicAuth?: string;
  /** Of the notify secret: further headers of each post, by their names in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * Reads a secret's value: a plain key, as pasted into the AWS console, or the JSON that `writeKeyring` makes.
 * Any other JSON object holds no key. The console stores an empty form as `{"":""}`, which anyone could guess.
 */
export function readKeyring(secret: string | undefined): Keyring | null {
  const text = withoutFinalNewline(secret ?? '');
  const object = asObject(text);
  if (!object) return isKey(text) ? { key: text, previous: [] } : null;
  const headers = Object.entries(object.headers ?? {}).filter(([, value]) => isKey(value));
  const beside = {
    ...(isKey(object.basicAuth) && { basicAuth: object.basicAuth }),
    ...(headers.length > 0 && { headers: Object.fromEntries(headers) as Record<string, string> }),
  };
  if (!isKey(object.key)) return Object.keys(beside).length > 0 ? { previous: [], ...beside } : null;
  const previous: Partial<Keyring['previous'][number]>[] = Array.isArray(object.previous) ? object.previous : [];
  return {
    ...beside,
    key: object.key,
    previous: previous.flatMap((old) => (isKey(old?.key) ? { key: old.key, until: String(old.until) } : [])),
  };
}

export function writeKeyring(keyring: Keyring): string {
  return JSON.stringify({ format: 1, ...keyring });
}

/** The keys that are good at `now`, the current one first. */
export function activeKeys(keyring: Keyring | null, now: number): string[] {
  if (!keyring?.key) return [];
  return [keyring.key, ...keyring.previous.filter(({ until }) => Date.parse(until) > now).map(({ key }) => key)];
}

/** The keyring after `key` takes over. No earlier key outlives the overlap, and none has its own end put off. */
export function rotate(old: Keyring | null, key: string, { now, overlap }: { now: number; overlap: number }): Keyring {
  const end = new Date(now + overlap).toISOString();
  const earlier = old?.key ? [{ key: old.key, until: end }, ...old.previous] : [];
  const previous = earlier
    .map((entry) => (Date.parse(entry.until) > now + overlap ? { ...entry, until: end } : entry))
    .filter((entry) => entry.key !== key && Date.parse(entry.until) > now);
  return { ...old, key, previous };
}

export function withoutFinalNewline(text: string): string {
  return text.replace(/\r?\n$/, '');
}

/** HMAC pads its key with zero bytes, so a key of NULs alone is the empty key too. */
export function isKey(value: unknown): value is string {
  return typeof value === 'string' && value.replaceAll('\0', '').trim() !== '';
}

function asObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.trimStart().startsWith('{') ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
