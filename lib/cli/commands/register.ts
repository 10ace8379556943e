import { type Command, InvalidArgumentError, Option } from 'commander';
import { isHttpsOrLoopback } from '../../loopback';
import {
  checkWebhookUrl,
  EXIMBAY_HOSTS,
  EximbayApi,
  PAYOUT_TYPES,
  REGISTER_PATH,
} from '../../operator/sources/eximbay-registration';
import { sourceNamed } from '../../operator/stack/deployment';
import { flagsFor } from '../../operator/wording/hints';
import { UsageError, UserError } from '../../user-error';
import { openToWrite, stackCommand, type TargetOptions } from '../options';
import { readKey } from '../prompts';
import { print, printJson, say } from '../terminal';

interface Options extends TargetOptions {
  readonly production?: boolean;
  readonly baseUrl?: string;
  readonly url?: string;
  readonly encoded?: boolean;
  readonly bearer?: boolean;
  readonly authorization?: boolean;
  readonly dryRun?: boolean;
}

export function addRegister(program: Command): void {
  stackCommand(program, 'register <source>', {
    summary: "Register an Eximbay source's URL for the two payout events. Reads the API key from stdin or a prompt",
    example: 'payhook register eximbay --production --dry-run',
  })
    .option('--production', "Eximbay's production host (default: its test host)")
    .addOption(new Option('--base-url <url>', 'another host').argParser(baseUrl).conflicts('production'))
    .option('--url <url>', "register this URL instead of the stack's")
    .option('--encoded', 'the API key is in base64 already')
    .option('--bearer', 'put "Bearer " before the token')
    .addOption(
      new Option('--authorization', "read the Authorization header's whole value instead of an API key").conflicts([
        'encoded',
        'bearer',
      ]),
    )
    .option('--dry-run', 'print the requests, and send none')
    .action(register);
}

function baseUrl(text: string): string {
  if (isHttpsOrLoopback(text)) return text.replace(/\/+$/, '');
  throw new InvalidArgumentError('It must be https, or http on loopback.');
}

async function register(name: string, options: Options): Promise<void> {
  const url = await webhookUrl(name, options);
  checkWebhookUrl(url);
  const host = options.baseUrl ?? EXIMBAY_HOSTS[options.production ? 'production' : 'test'];
  const endpoint = host + REGISTER_PATH;
  function show(type: string): Promise<void> {
    if (options.json) return printJson({ endpoint, url, type, registered: !options.dryRun });
    if (options.dryRun) return print(`POST ${endpoint} ${JSON.stringify({ url, type })}`);
    return print(`Registered ${type} at ${host}: ${url}`);
  }

  if (options.dryRun) {
    for (const [type] of PAYOUT_TYPES) await show(type);
    return say('Dry run: nothing was sent.');
  }
  const credential = await readKey(options.authorization ? 'Authorization header: ' : 'Eximbay API key: ');
  const isPrintableAscii = /^[ -~]+$/.test(credential);
  if (!isPrintableAscii) throw new UserError('The key has characters that a header cannot carry.');
  const api = new EximbayApi(host, [credential]);
  const authorization = options.authorization ? credential : await authorizationFor(api, credential, options);
  for (const spellings of PAYOUT_TYPES) await show(await api.register(url, spellings, authorization));
  say(`Chargebacks are registered by e-mail: see \`payhook urls${flagsFor(options)}\`.`);
}

/** Exchanges the API key for a token, and returns the value of the Authorization header. */
async function authorizationFor(api: EximbayApi, apiKey: string, { encoded, bearer }: Options): Promise<string> {
  const token = await api.token(encoded ? apiKey : Buffer.from(apiKey).toString('base64'));
  return bearer ? `Bearer ${token}` : token;
}

async function webhookUrl(name: string, options: Options): Promise<string> {
  // `register eximbay --url` needs nothing from a stack, so it does not connect to one.
  if (name === 'eximbay' && options.url !== undefined) return options.url;
  const { provider, providerName, url } = sourceNamed(await openToWrite(options), name);
  if (providerName !== 'eximbay')
    throw new UsageError(`Only Eximbay has a registration API. For ${provider.title}: ${provider.registration}`);
  return options.url ?? url;
}
