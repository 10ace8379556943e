import { PAYOUT_REMITTANCE, PAYOUT_REVIEW } from '../../../lambda/providers/eximbay';
import { UserError } from '../../user-error';
import { request } from './deliveries';

export const EXIMBAY_HOSTS = { test: 'https://pgonline-test.eximbay.com', production: 'https://pgonline.eximbay.com' };
export const REGISTER_PATH = '/v1/api/webhook/register';
const TOKEN_PATH = '/token/api/authenticate';

/** Eximbay's page names the review one way in its list and another in its example, so a refusal tries the other. */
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

  /** Returns the spelling that Eximbay took. */
  async register(url: string, [type, ...others]: readonly string[], authorization: string): Promise<string> {
    const headers = { 'content-type': 'application/json', authorization };
    const answer = await this.call(REGISTER_PATH, { method: 'POST', headers, body: JSON.stringify({ url, type }) });
    if (answer.status === 200 && ['SUCCESS', '0000'].includes(String(answer.rescode).toUpperCase())) return type ?? '';
    const unauthorized = answer.status === 401 || answer.status === 403;
    if (!unauthorized && others.length > 0) return this.register(url, others, authorization);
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
    const said = [`HTTP ${status}`, rescode ?? [], resmsg ?? []].flat().join(' ');
    const words = this.credentials.flatMap((credential) => [credential, credential.replace(/^\w+ /, '')]);
    const safe = words.reduce((text, word) => text.replaceAll(word, '…'), said);
    return new UserError(`Eximbay ${what} (${safe.replace(/\s+/g, ' ').slice(0, 200)}). ${advice}`.trim());
  }
}
