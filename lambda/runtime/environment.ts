// What lasts as long as a function's execution environment: the variables that the function was started with, and the
// values that it creates on first use and keeps between requests.

/** The variables that the construct gives the functions. Each function gets those that it needs. */
export type Variable =
  | 'STACK_LABEL'
  | 'SOURCES'
  | 'SECRETS'
  | 'SECRET_PREFIX'
  | 'BASE_URL'
  | 'SHARDS'
  | 'EVENTS_TABLE'
  | 'ORDERS_TABLE'
  | 'HELD_TABLE'
  | 'HOLD_REFUSED'
  | 'AWAITED_SOURCES'
  | 'OTHER_SOURCES'
  | 'CAUGHT_UP_SOURCES'
  | 'CATCH_UP_SOURCES'
  | 'BODY_RETENTION_DAYS'
  | 'EVENT_QUEUE'
  | 'NOTIFY_MODE'
  | 'NOTIFY_QUEUE'
  | 'NOTIFY_DEAD_LETTERS'
  | 'NOTIFY_URL'
  | 'NOTIFY_SECRET';

export function variable(name: Variable): string {
  const value = process.env[name];
  if (!value) throw new Error(`the environment variable ${name} is not set`);
  return value;
}

/** Returns a getter that calls `make` on first use, and returns that same value from then on. */
export function once<T extends object | string>(make: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
