/**
 * Why part of an authentic body cannot be read. The reason names a path and a cause and never a value,
 * because it goes into log lines. Not an `Error`: a batch can raise thousands, and none needs a stack.
 */
export class Unreadable {
  constructor(readonly reason: string) {}
}

/** Runs `read`, and returns rather than throws an `Unreadable`. */
export function tryRead<T>(read: () => T): T | Unreadable {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof Unreadable) return thrown;
    throw thrown;
  }
}

/** The value of `read`, or null where it is unreadable. */
export function orNull<T>(read: () => T): T | null {
  const value = tryRead(read);
  return value instanceof Unreadable ? null : value;
}

/** For a member that a fact can do without: `{ [name]: value }`, or nothing where the value is unreadable. */
export function ifGiven<Name extends string>(name: Name, read: () => string): { [Key in Name]?: string } {
  const value = orNull(read);
  return value === null ? {} : ({ [name]: value } as Record<Name, string>);
}
