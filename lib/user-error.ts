/** A failure that its message explains in full, so the command line shows it without a stack trace. */
export class UserError extends Error {
  override readonly name = 'UserError';
}

/** The command was called wrongly, and exits with code 2. */
export class UsageError extends UserError {}

export function errorCode(error: unknown): string | undefined {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;
}

/** The command has printed its answer, which is no. It exits with code 1 and adds no message. */
export class NegativeAnswer extends Error {}
