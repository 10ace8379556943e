/** The contents of a secret: the current key, and earlier keys that are still valid for a time. */
export interface Keyring {
  /** The current key. It is absent if only `basicAuth` or `headers` has been set so far. */
  readonly key?: string;
  readonly previous: readonly { readonly key: string; readonly until: string }[];
  /** The `user:password` that each delivery must carry as well as its signature. */
  readonly basicAuth?: string;
  /** In the notify secret, the extra headers of each post to the store. Their names are in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * Reads a secret's value, which is either a plain key, as pasted into the AWS console, or the JSON that `writeKeyring`
 * makes. Any other JSON object is not taken as a key: the console stores an empty form as `{"":""}`, which anyone could
 * guess.
 */
export function readKeyring(secret: string | undefined): Keyring | null {
  const text = withoutFinalNewline(secret ?? '');
  const object = asObject(text);
  if (!object) return isKey(text) ? { key: text, previous: [] } : null;
  const headers = Object.entries(object.headers ?? {}).filter(([, value]) => isKey(value));
  const logins = {
    ...(isKey(object.basicAuth) && { basicAuth: object.basicAuth }),
    ...(headers.length > 0 && { headers: Object.fromEntries(headers) as Record<string, string> }),
  };
  if (!isKey(object.key)) return Object.keys(logins).length > 0 ? { previous: [], ...logins } : null;
  const previous: Partial<Keyring['previous'][number]>[] = Array.isArray(object.previous) ? object.previous : [];
  return {
    ...logins,
    key: object.key,
    previous: previous.flatMap((old) => (isKey(old?.key) ? { key: old.key, until: String(old.until) } : [])),
  };
}

export function writeKeyring(keyring: Keyring): string {
  return JSON.stringify({ format: 1, ...keyring });
}

/** Returns the keys that are valid at `now`, with the current key first. */
export function activeKeys(keyring: Keyring | null, now: number): string[] {
  if (!keyring?.key) return [];
  return [keyring.key, ...keyring.previous.filter(({ until }) => Date.parse(until) > now).map(({ key }) => key)];
}

/**
 * Returns the keyring in which `key` is the current key. Every earlier key expires by the end of the overlap, and one
 * that was due to expire sooner keeps its time.
 */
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

/** Whether a value is usable as a key. HMAC pads its key with zero bytes, so a key of only NULs counts as empty. */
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
