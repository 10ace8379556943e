import { headerNameFault, headerValueFault } from '../../../lambda/aws/keys/notify-secret';
import { apiKeyFault } from '../../../lambda/shared/catching-up/api-key';
import { NOTIFY_KEY_NAME } from '../../config/config';
import { listedSource } from '../../operator/events/catch-up';
import { changeKeyring } from '../../operator/sources/keys';
import { pasteWarningFor } from '../../operator/sources/pasted-key';
import { sourceNamed } from '../../operator/stack/deployment';
import { notifySecretOf } from '../../operator/stack/notifications';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { UsageError, UserError } from '../../user-error';
import { openToWrite, type TargetOptions } from '../options';
import { readKey } from '../prompts';
import { printJson, say } from '../terminal';

// These parts of `secret set` store what a secret has beside its key: Basic auth, an API key, or headers for the store.

const MAX_HEADERS = 8;

export interface LoginOptions extends TargetOptions {
  readonly remove?: boolean;
}

export async function setBasicAuth(name: string, options: LoginOptions): Promise<void> {
  if (name === NOTIFY_KEY_NAME) throw new UsageError('--basic-auth is for a source.');
  const deployment = await openToWrite(options);
  const { secretId } = sourceNamed(deployment, name);
  const basicAuth = options.remove ? undefined : await readKey(`Basic auth of ${name}, as user:password: `);
  if (basicAuth !== undefined && !/^[^:]+:./.test(basicAuth))
    throw new UserError('Give the user name, a colon and the password.');
  const oddity = basicAuth && pasteWarningFor(basicAuth);
  if (oddity) say(`Warning: it ${oddity}.`);
  await changeKeyring(deployment, secretId, (keyring) => ({ ...keyring, basicAuth }));
  if (options.json) await printJson({ source: name, basicAuth: !options.remove });
  say(`Within 60 s, deliveries to ${name} ${options.remove ? 'no longer need' : 'need this'} Basic auth.`);
}

export async function setApiKey(name: string, options: LoginOptions): Promise<void> {
  if (name === NOTIFY_KEY_NAME) throw new UsageError('--api-key is for a source.');
  const deployment = await openToWrite(options);
  const { secretId, list, settings, apiUrl } = listedSource(deployment, name);
  const apiKey = options.remove ? undefined : (await readKey(`API key of ${name}: `, 'API key')).trim();
  const fault = apiKey && apiKeyFault(apiKey, list, { ...settings, apiUrl });
  if (fault) throw new UserError(`The API key ${fault}. Nothing was changed.`);
  const [overPrivileged, advice] = list.overPrivilegedKey ?? [];
  if (apiKey && overPrivileged?.test(apiKey)) say(`Warning: the API key ${advice}.`);
  const modeIsUnconfigured = settings.live === undefined && apiUrl === undefined;
  if (apiKey && list.testKey.test(apiKey) && modeIsUnconfigured)
    say(`Warning: it is a test key, so test payments will become orders of ${name}.`);
  await changeKeyring(deployment, secretId, (keyring) => ({ ...keyring, apiKey }));
  if (options.json) await printJson({ source: name, apiKey: !options.remove });
  const dryRunCommand = withTargetFlags(`\`payhook catch-up ${name} --dry-run\``, flagsFor(options));
  say(
    options.remove
      ? `The API key of ${name} is removed.`
      : `The API key of ${name} is set. Try it with ${dryRunCommand}.`,
  );
}

export async function setHeader(name: string, header: string, options: LoginOptions): Promise<void> {
  if (name !== NOTIFY_KEY_NAME) throw new UsageError(`--header is for ${NOTIFY_KEY_NAME}.`);
  const nameFault = options.remove ? undefined : headerNameFault(header);
  if (nameFault) throw new UsageError(`The header ${nameFault}. Its value is read from stdin or a prompt.`);
  const deployment = await openToWrite(options);
  const secretId = notifySecretOf(deployment);
  const value = options.remove ? undefined : await readKey(`Value of ${header}: `, 'value');
  const valueFault = value && headerValueFault(value);
  if (valueFault) throw new UserError(`The value ${valueFault}.`);

  let headerNames: string[] = [];
  await changeKeyring(deployment, secretId, (keyring) => {
    const all = Object.entries(keyring.headers ?? {});
    const others = all.filter(([other]) => other.toLowerCase() !== header.toLowerCase());
    const exists = others.length < all.length;
    if (options.remove && !exists)
      throw new UserError(
        `There is no such header. The secret has ${all.map(([other]) => other).join(', ') || 'none'}.`,
      );
    if (value && others.length >= MAX_HEADERS)
      throw new UserError(`A post can have at most ${MAX_HEADERS} headers of your own.`);
    const headers = Object.fromEntries(value ? [...others, [header.toLowerCase(), value]] : others);
    headerNames = Object.keys(headers);
    return { ...keyring, headers };
  });
  if (options.json) await printJson({ source: name, headers: headerNames });
  const headersText =
    headerNames.length > 0 ? `these headers of yours: ${headerNames.join(', ')}` : 'no header of yours';
  say(`Within 10 s, posts to the store have ${headersText}.`);
}
