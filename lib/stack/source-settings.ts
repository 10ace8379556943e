import { createHash } from 'node:crypto';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fn, Stack, Stage, Token } from 'aws-cdk-lib';
import type { CfnSecret, Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { type PackagedSource, SETTINGS_FILE, type SettingsFile } from '../../lambda/shared/configured-sources';
import type { PayhookProps } from '../config/config';
import { bundleDirectory } from '../package-files';
import { UserError } from '../user-error';
import type { Foundation } from './foundation';
import type { FunctionSpec } from './functions';
import { mapSources, mayReuseEventIds, parsingSettings, type Sources, signsUrl, withoutCatchUp } from './sources';

const MAX_ENVIRONMENT_BYTES = 4096;
/**
 * Sources whose JSON is longer than this go in the file, even if they would fit in the environment. Lambda updates the
 * environment and the code one after the other, so a move in either direction can cause 404s for some seconds.
 */
const MAX_INLINE_SOURCES_BYTES = 3250;
/** The length that each secret's ARN is given when the sources are measured against `MAX_INLINE_SOURCES_BYTES`. */
const NOMINAL_ARN_BYTES = 140;
/** The length of an ARN up to the secret's name, in the region and the partition with the longest names. */
const ARN_PREFIX_BYTES = 70;
/** The bytes that CloudFormation and Secrets Manager add to a logical id to make the rest of the ARN, and a comma. */
const ARN_SUFFIX_EXTRA_BYTES = 21;
/** The place of the secret's name in `arn:partition:secretsmanager:region:account:secret:name`. */
const ARN_NAME_FIELD = 6;
const TAG_LENGTH = 5;

/** A function's code and the variables from which the function learns its sources. */
export type PackagedSettings = Pick<FunctionSpec, 'bundle' | 'environment'>;
type Environment = FunctionSpec['environment'];
type Secrets = Readonly<Record<string, Secret>>;

const digest = (text: string, encoding: 'hex' | 'base64url'): string =>
  createHash('sha256').update(text).digest(encoding);
const jsonBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

/**
 * A tag links a source in the file to its secret in the variable `SECRETS`. The tag is a hash of the name and not a
 * position, because a new source could shift the positions while the old code still runs.
 */
const tagOf = (source: string): string => digest(source, 'base64url').slice(0, TAG_LENGTH);

/**
 * Packages the sources' settings so that `verify` and `consume` can read them with no AWS call.
 *
 * The sources go in the variable `SOURCES` if they fit. Otherwise they go in a file beside the bundle, which is where
 * descriptions always go. ARNs are not known until deployment and cannot be in the file, so the environment of `verify`
 * then has the suffix of each secret's ARN.
 */
export function packageSourceSettings(
  foundation: Foundation,
  sources: Sources,
  secrets: Secrets,
  props: PayhookProps,
): Record<'verify' | 'consume', PackagedSettings> {
  const { scope } = foundation;
  const descriptions = props.providers;
  const availableBytes = MAX_ENVIRONMENT_BYTES - otherVariablesBytes(foundation, props);
  const consumeSources = mapSources(sources, parsingSettings);

  if (fitInEnvironment(sources, secrets, availableBytes)) {
    const verifySources = withSecrets(sources, (name) => secrets[name]?.secretArn);
    return {
      verify: {
        bundle: bundleWithSettings(scope, 'verify', { descriptions }),
        environment: { SOURCES: JSON.stringify(verifySources) },
      },
      consume: {
        bundle: bundleWithSettings(scope, 'consume', { descriptions }),
        environment: { SOURCES: JSON.stringify(consumeSources) },
      },
    };
  }
  return {
    verify: {
      environment: secretVariables(scope, secrets, availableBytes),
      bundle: bundleWithSettings(scope, 'verify', { descriptions, sources: withSecrets(sources, tagOf) }),
    },
    consume: {
      environment: {},
      bundle: bundleWithSettings(scope, 'consume', { descriptions, sources: consumeSources }),
    },
  };
}

/** Returns the sources as `verify` takes them, each with its secret's ARN or tag. */
function withSecrets(sources: Sources, secretOf: (name: string) => string | undefined): Record<string, PackagedSource> {
  return mapSources(sources, (source, name) => ({ ...withoutCatchUp(source), secret: secretOf(name) }));
}

function fitInEnvironment(sources: Sources, secrets: Secrets, availableBytes: number): boolean {
  const withNominalArns = withSecrets(sources, () => 'x'.repeat(NOMINAL_ARN_BYTES));
  const withLongestArns = withSecrets(sources, (name) =>
    'x'.repeat(ARN_PREFIX_BYTES + logicalIdOf(secrets[name]).length + ARN_SUFFIX_EXTRA_BYTES),
  );
  // Lambda measures the environment as JSON, so each quote inside a value takes two bytes.
  const variableBytes = jsonBytes({ SOURCES: JSON.stringify(withLongestArns) });
  return jsonBytes(withNominalArns) <= MAX_INLINE_SOURCES_BYTES && variableBytes <= availableBytes;
}

function logicalIdOf(secret: Secret | undefined): string {
  const resource = secret?.node.defaultChild as CfnSecret;
  return Stack.of(resource).resolve(resource.logicalId);
}

/**
 * Returns the most bytes that the other variables of `verify` can take. The environment of `consume` needs no check,
 * because it has no ARNs and is smaller.
 */
function otherVariablesBytes({ label }: Foundation, props: PayhookProps): number {
  const domain = props.domain?.name ?? 'a1b2c3d4e5.execute-api.cn-northwest-1.amazonaws.com.cn';
  const orLongest = (text: string, maxLength: number): string =>
    Token.isUnresolved(text) ? 'x'.repeat(maxLength) : text;
  const stackLabel = orLongest(label, 200);
  // CloudFormation names a table after the stack and the construct's path, with a hash and a random suffix.
  const tableName = stackLabel + 'x'.repeat(28);
  const variables: Environment = {
    STACK_LABEL: stackLabel,
    SHARDS: '64',
    HOLD_REFUSED: 'true',
    HELD_TABLE: tableName,
    EVENTS_TABLE: tableName,
    ...(mayReuseEventIds(props) && { ORDERS_TABLE: tableName }),
    EVENT_QUEUE: `https://sqs.cn-northwest-1.amazonaws.com.cn/${'0'.repeat(12)}/${'x'.repeat(80)}`,
    ...(signsUrl(props) && { BASE_URL: `https://${orLongest(domain, 253)}` }),
  };
  return jsonBytes(variables);
}

/**
 * Returns the secrets' ARNs as one shared prefix and a list of tagged suffixes. If even these do not fit, synthesis
 * fails, which is better than a deployment that fails half-way.
 */
function secretVariables(scope: Construct, secrets: Secrets, availableBytes: number): Environment {
  const stack = Stack.of(scope);
  const logicalIds = Object.values(secrets).map(logicalIdOf);
  const fixedBytes = jsonBytes({ SECRET_PREFIX: '', SECRETS: '' }) + ARN_PREFIX_BYTES;
  const bytes = logicalIds.reduce((sum, id) => sum + TAG_LENGTH + id.length + ARN_SUFFIX_EXTRA_BYTES, fixedBytes);
  if (bytes > availableBytes) {
    throw new UserError(
      `The sources' secrets take about ${bytes} bytes of a function's environment, which has room for ${availableBytes}. ` +
        'Give new sources shorter names, or spread the sources over two stacks.',
    );
  }
  const distinctTags = new Set(Object.keys(secrets).map(tagOf));
  if (distinctTags.size < logicalIds.length)
    throw new UserError("Two sources' names have the same short hash. Give the newer one another name.");
  const taggedSuffixes = Object.entries(secrets).map(
    ([name, { secretArn }]) => tagOf(name) + Fn.select(ARN_NAME_FIELD, Fn.split(':', secretArn)),
  );
  return {
    SECRET_PREFIX: `arn:${stack.partition}:secretsmanager:${stack.region}:${stack.account}:secret:`,
    SECRETS: taggedSuffixes.join(),
  };
}

/** Returns a copy of the function's bundle with the settings file added, or the bundle itself if the file is empty. */
function bundleWithSettings(scope: Construct, name: 'verify' | 'consume', file: SettingsFile): string {
  const bundle = bundleDirectory(name);
  const json = JSON.stringify(file);
  if (json === '{}') return bundle;
  const copy = join(Stage.of(scope)?.outdir ?? '', `payhook.${digest(bundle + json, 'hex').slice(0, 16)}`);
  cpSync(bundle, copy, { recursive: true });
  writeFileSync(join(copy, SETTINGS_FILE), json);
  return copy;
}
