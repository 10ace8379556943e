/** Returns an error like the SDK's, but without a stack trace, which is slow to make. */
export const awsError = (name, message = name) => ({ __proto__: Error.prototype, name, message, fromAws: true });

export const invalid = (message) => awsError('ValidationException', message);
