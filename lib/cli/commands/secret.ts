import { type Command, Option } from 'commander';
import { take } from '../../../lambda/aws/client/index-reads';
import { signingKeyOf, withKeyPrefix } from '../../../lambda/aws/keys/notify-secret';
import { NOTIFY_KEY_NAME } from '../../config/config';
import { readmit } from '../../operator/sources/held';
import { credentialsOf, replaceKey, untilKeyIsSeen } from '../../operator/sources/keys';
import { pasteWarningFor } from '../../operator/sources/pasted-key';
import { type DeployedSource, type Deployment, sourceNamed } from '../../operator/stack/deployment';
import { notifySecretOf } from '../../operator/stack/notifications';
import { explainError } from '../../operator/wording/explain-error';
import { flagsFor, withTargetFlags } from '../../operator/wording/hints';
import { UsageError, UserError } from '../../user-error';
import { duration } from '../flag-values';
import { open, openToWrite, stackCommand, subcommand, type TargetOptions } from '../options';
import { readKey } from '../prompts';
import { counted, print, printJson, say } from '../terminal';
import { type LoginOptions, setApiKey, setBasicAuth, setHeader } from './secret-logins';

/**
 * The store cannot switch keys at the same instant as payhook, so by default the old notify key stays valid this long.
 */
const NOTIFY_OVERLAP = '24h';
/** A new key is tried on at most this many of the newest held deliveries. */
const TRIED_HELD = 500;

interface SetOptions extends LoginOptions {
  readonly keepOld?: number;
  readonly basicAuth?: boolean;
  readonly apiKey?: boolean;
  readonly header?: string;
}

export function addSecret(program: Command): void {
  const secret = subcommand(program, 'secret', {
    summary: 'Set keys, and show the one that signs notifications',
    example: 'payhook secret set ebp',
  });
  stackCommand(secret, 'set <source>', {
    summary: "Set a source's key, or with `notify` the key of notifications, from stdin or a hidden prompt",
    example: 'payhook secret set ebp --keep-old 24h < new-key.txt',
  })
    .option(
      '--keep-old <duration>',
      `keep the old key this long: 90s, 30m, 24h, 7d (default: 0s; for notify, ${NOTIFY_OVERLAP})`,
      duration,
    )
    .addOption(
      new Option('--basic-auth', 'instead of the key: the user:password that each delivery must carry too').conflicts(
        'keepOld',
      ),
    )
    .addOption(
      new Option('--header <name>', 'for notify, instead of the key: a header that the store demands').conflicts([
        'keepOld',
        'basicAuth',
      ]),
    )
    .addOption(
      new Option('--api-key', 'for Stripe and Paddle, instead of the key: a read-only API key for catch-up').conflicts([
        'keepOld',
        'basicAuth',
        'header',
      ]),
    )
    .option('--remove', 'take that header, the Basic auth or the API key away')
    .action((name: string, options: SetOptions) => {
      if (options.header !== undefined) return setHeader(name, options.header, options);
      if (options.apiKey) return setApiKey(name, options);
      if (options.basicAuth) return setBasicAuth(name, options);
      return setKey(name, options);
    });
  stackCommand(secret, 'show <name>', {
    summary: 'Print the key that signs notifications. The name must be `notify`',
    example: 'payhook secret show notify',
  }).action(showKey);
}

async function setKey(name: string, options: SetOptions): Promise<void> {
  if (options.remove)
    throw new UsageError('A key can only be replaced. --remove goes with --header, --basic-auth or --api-key.');
  const deployment = await openToWrite(options);
  const source = name === NOTIFY_KEY_NAME ? undefined : sourceNamed(deployment, name);
  const secretId = source?.secretId ?? notifySecretOf(deployment);
  const overlap = options.keepOld ?? (source ? 0 : duration(NOTIFY_OVERLAP));

  const key = await readKey(`Key of ${name}: `);
  checkKey(key, source);
  const isFirstKey = await replaceKey(deployment, secretId, key, overlap);
  if (isFirstKey && source) await untilKeyIsSeen(deployment, source);

  const oldKeyUntil = isFirstKey || overlap === 0 ? null : new Date(Date.now() + overlap).toISOString();
  const oldKeyText = oldKeyUntil ? `works until ${oldKeyUntil}` : 'stops within 60 s';
  if (isFirstKey) say(`The key of ${name} is set.`);
  else say(`The new key of ${name} works within 10 s. The old one ${oldKeyText}.`);
  const verified = source ? await tryOnHeld(deployment, name, flagsFor(options)) : null;
  if (options.json) await printJson({ source: name, oldKeyUntil, heldVerified: verified });
}

/** Throws if the key cannot be right, and warns if it only looks odd. Without a source, it is the notify key. */
function checkKey(key: string, source: DeployedSource | undefined): void {
  if (!source && !isNotifyKey(key)) {
    throw new UserError(
      'The key must be whsec_ and then 24 to 64 bytes in base64, as from: echo "whsec_$(openssl rand -base64 32)"',
    );
  }
  const oddity = pasteWarningFor(key);
  const requiredForm = source?.provider.keyMustBe?.(key);
  if (requiredForm)
    throw new UserError(`The key must be ${requiredForm}${oddity ? `. This one ${oddity}` : ''}. Nothing was changed.`);
  if (oddity) say(`Warning: the key ${oddity}.`);
}

function isNotifyKey(key: string): boolean {
  const hasPrefix = key === withKeyPrefix(key);
  return hasPrefix && Boolean(signingKeyOf(key));
}

/**
 * Returns how many held deliveries the new key verifies. The key is already set, so an error here does not fail the
 * command: it is reported, and the result is null.
 */
async function tryOnHeld(deployment: Deployment, source: string, flags: string): Promise<number | null> {
  const readmitCommand = withTargetFlags(`\`payhook readmit --source ${source}\``, flags);
  try {
    const tried = await take(readmit(deployment, { source, dryRun: true, limit: TRIED_HELD }), TRIED_HELD);
    const verified = tried.filter(({ result }) => result === 'verified').length;
    const deliveries = counted(tried.length, 'held delivery', 'held deliveries');
    const triedText = tried.length === TRIED_HELD ? `the newest ${deliveries}` : deliveries;
    const advice = verified > 0 ? `${readmitCommand} lets in those that pass.` : 'Check that you copied the right key.';
    if (tried.length > 0) say(`It verifies ${verified} of ${triedText}. ${advice}`);
    return verified;
  } catch (error) {
    say(`It was not tried on held deliveries: ${explainError(error, deployment.local)} ${readmitCommand} does that.`);
    return null;
  }
}

async function showKey(name: string, options: TargetOptions): Promise<void> {
  if (name !== NOTIFY_KEY_NAME)
    throw new UsageError("Only the key of notify is shown. A source's key is to be had from its provider.");
  const deployment = await open(options);
  const credentials = await credentialsOf(deployment, { name, secretId: notifySecretOf(deployment) });
  const key = withKeyPrefix(credentials.key);
  await (options.json ? printJson({ key }) : print(key));
}
