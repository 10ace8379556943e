import { PAYOUT_REMITTANCE, PAYOUT_REVIEW } from '../../../lambda/providers/eximbay';
import { UserError } from '../../user-error';
import { request } from './deliveries';

export const EXIMBAY_HOSTS = { test: 'https://pgonline-test.eximbay.com', production: 'https://pgonline.eximbay.com' };
export const REGISTER_PATH = '/v1/api/webhook/register';
const TOKEN_PATH = '/token/api/authenticate';
const SUCCESS_CODES = ['SUCCESS', '0000'];

/**
 * The event types to register, each with its spellings. Eximbay's documentation spells the review's type one way in its
 * list and another way in its example. If Eximbay refuses the first spelling, the second is tried.
 */
export const PAYOUT_TYPES = [[PAYOUT_REVIEW, 'PAYOUT_REVIEW_COMPLETE'], [PAYOUT_REMITTANCE]] as const;

interface Answer {
  readonly status: number;
  readonly rescode?: unknown;
  readonly resmsg?: unknown;
  readonly data?: { readonly token?: unknown } | null;
}

export function checkWebhookUrl(url: string): void {
  if (!url.startsWith('https://') || !URL.canParse(url))
    throw new UserError(`Eximbay only takes https URLs, and ${url} is not one. Give another with --url.`);
  if (url.length > 255)
    throw new UserError('Eximbay only takes URLs of up to 255 characters. Give a shorter one with --url.');
}

/** Calls Eximbay's API. It remembers each credential that passes through it, to keep it out of errors. */
export class EximbayApi {
  constructor(
    private readonly baseUrl: string,
    private readonly credentials: string[],
  ) {}

  async token(apiKey: string): Promise<string> {
    this.credentials.push(apiKey);
    const answer = await this.call(TOKEN_PATH, { headers: { apiKey } });
    const token = answer.data?.token;
    if (typeof token !== 'string' || token === '')
      throw this.refusal('gave no token', answer, 'Check the API key and the host.');
    this.credentials.push(token);
    return token;
  }

  /** Registers the URL for one event type, trying each spelling in turn. Returns the spelling that Eximbay accepted. */
  async register(url: string, [type, ...otherSpellings]: readonly string[], authorization: string): Promise<string> {
    const headers = { 'content-type': 'application/json', authorization };
    const answer = await this.call(REGISTER_PATH, { method: 'POST', headers, body: JSON.stringify({ url, type }) });
    const succeeded = answer.status === 200 && SUCCESS_CODES.includes(String(answer.rescode).toUpperCase());
    if (succeeded) return type ?? '';
    const unauthorized = answer.status === 401 || answer.status === 403;
    if (!unauthorized && otherSpellings.length > 0) return this.register(url, otherSpellings, authorization);
    throw this.refusal(
      `did not register ${type}`,
      answer,
      unauthorized ? 'Try --bearer, or give the whole header with --authorization.' : '',
    );
  }

  private async call(path: string, init: RequestInit): Promise<Answer> {
    const response = await request(this.baseUrl + path, init);
    const body: unknown = await response.json().catch(() => undefined);
    return { ...(typeof body === 'object' ? body : {}), status: response.status };
  }

  private refusal(what: string, { status, rescode, resmsg }: Answer, advice: string): UserError {
    let reply = [`HTTP ${status}`, rescode ?? [], resmsg ?? []].flat().join(' ');
    for (const credential of this.credentials) {
      // The reply may quote a credential with or without a scheme such as `Bearer`.
      const withoutScheme = credential.replace(/^\w+ /, '');
      reply = reply.replaceAll(credential, '…').replaceAll(withoutScheme, '…');
    }
    return new UserError(`Eximbay ${what} (${reply.replace(/\s+/g, ' ').slice(0, 200)}). ${advice}`.trim());
  }
}
