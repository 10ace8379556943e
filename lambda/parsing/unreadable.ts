/**
 * Says why part of an authentic body cannot be read. The reason gives a path and a cause but never a value, because it
 * goes into log lines. This class is not an `Error`, because a batch can throw thousands and none needs a stack trace.
 */
export class Unreadable {
  constructor(readonly reason: string) {}
}

/** Runs `read`. If it throws an `Unreadable`, that is returned instead. */
export function tryRead<T>(read: () => T): T | Unreadable {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof Unreadable) return thrown;
    throw thrown;
  }
}

/** Returns the result of `read`, or null if the value is unreadable. */
export function orNull<T>(read: () => T): T | null {
  const value = tryRead(read);
  return value instanceof Unreadable ? null : value;
}

/** Reads an optional member of a fact. Returns `{ [name]: value }`, or an empty object if the value is unreadable. */
export function ifGiven<Name extends string>(name: Name, read: () => string): { [Key in Name]?: string } {
  const value = orNull(read);
  return value === null ? {} : ({ [name]: value } as Record<Name, string>);
}
