import { IndexNotReady } from '../../../lambda/aws/client/table';
import { errorCode, UserError } from '../../user-error';

const NO_CREDENTIALS =
  'There are no usable AWS credentials. Sign in or pass --profile, or add --local to reach payhook dev.';
const BAD_CREDENTIALS =
  'AWS does not accept the credentials: they are wrong or have expired. Sign in again or pass --profile.';
const NETWORK_ERROR_CODES = [
  'ECONNREFUSED',
  'ECONNRESET',
  'ENOTFOUND',
  'EAI_AGAIN',
  'ENETUNREACH',
  'EHOSTUNREACH',
  'ETIMEDOUT',
];

/**
 * Returns one line that says what went wrong and what to do. `local` is true if the command addressed `payhook dev`.
 */
export function explainError(error: unknown, local: boolean): string {
  if (error instanceof UserError) return error.message;
  if (error instanceof IndexNotReady) return `${error.message}. Nothing is lost meanwhile: try again later.`;
  if (!(error instanceof Error)) return String(error);
  const { name } = error;
  const message = error.message.replace(/\s+/g, ' ');
  if (/^(Credentials|Token)ProviderError$/.test(name)) return NO_CREDENTIALS;
  if (/ExpiredToken|InvalidClientTokenId|UnrecognizedClient|SignatureDoesNotMatch/.test(name)) return BAD_CREDENTIALS;
  if (/AccessDenied/.test(name))
    return `AWS denied access: ${message} (docs/commands.md lists the actions that each command needs.)`;
  if (name === 'TimeoutError' || NETWORK_ERROR_CODES.includes(errorCode(error) ?? '')) {
    return local
      ? 'payhook dev is not running, or does not answer. Start it again.'
      : `Cannot reach AWS: ${message || errorCode(error)}.`;
  }
  return name === 'Error' ? message : `${name}: ${message}`;
}
