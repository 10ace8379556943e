import { awsError } from './errors';

/** Implements the Secrets Manager calls that payhook makes. `values` has each secret's value by its id. */
export function secrets(values) {
  // The SDK gives each put a token, so that its own retry changes nothing.
  const done = new WeakSet();
  return {
    GetSecretValue({ SecretId }) {
      if (!values.has(SecretId)) throw awsError('ResourceNotFoundException');
      return { SecretString: values.get(SecretId) };
    },

    PutSecretValue(input) {
      if (!done.has(input)) values.set(input.SecretId, input.SecretString);
      done.add(input);
      return {};
    },
  };
}
