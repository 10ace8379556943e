import { createHash } from 'node:crypto';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Fn, Stack, Stage, Token } from 'aws-cdk-lib';
import type { CfnSecret, Secret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { type GivenSource, SETTINGS_FILE, type SettingsFile } from '../../lambda/shared/configured-sources';
import type { PayhookProps } from '../config/config';
import { bundleDirectory } from '../package-files';
import { UserError } from '../user-error';
import type { Foundation } from './foundation';
import type { FunctionSpec } from './functions';
import { mapSources, mayShareIds, readingOf, type Sources, signsUrl, withoutCatchUp } from './sources';

const ENVIRONMENT_BYTES = 4096;
/** More sources than this go in the file even where they would fit. Moving either way can cost some seconds of 404. */
const MOST_BYTES = 3250;
/** What a secret's ARN counts for in that. */
const ARN_BYTES = 140;
const TAG_LENGTH = 5;
/** What CloudFormation and Secrets Manager add to a logical id to make the end of the ARN, and a comma. */
const NAME_SUFFIX_BYTES = 21;
/** The start of an ARN, in the region and the partition with the longest names. */
const PREFIX_BYTES = 70;

export type Given = Pick<FunctionSpec, 'bundle' | 'environment'>;

const digest = (text: string, encoding: 'hex' | 'base64url'): string =>
  createHash('sha256').update(text).digest(encoding);
/** Not its place in the list, which another source's arrival could shift while old code still runs. */
const tagOf = (source: string): string => digest(source, 'base64url').slice(0, TAG_LENGTH);

/**
 * How each function learns its sources, with no AWS call. They go in its environment while they fit. Descriptions, and
 * sources that do not fit, go in a file beside the bundle, and then the environment has only the ends of the ARNs.
 */
export function giveSources(
  foundation: Foundation,
  sources: Sources,
  secrets: Readonly<Record<string, Secret>>,
  props: PayhookProps,
): Record<'verify' | 'consume', Given> {
  const { scope } = foundation;
  const descriptions = props.providers;
  const room = ENVIRONMENT_BYTES - otherBytes(foundation, props);
  const withSecrets = (secretOf: (name: string) => string | undefined): Record<string, GivenSource> =>
    mapSources(sources, (source, name) => ({ ...withoutCatchUp(source), secret: secretOf(name) }));
  const length = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));
  const withArns = (bytesOf: (name: string) => number): object => withSecrets((name) => 'x'.repeat(bytesOf(name)));
  const arnBytes = (name: string): number => PREFIX_BYTES + logicalIdOf(secrets[name]).length + NAME_SUFFIX_BYTES;
  // Lambda measures the environment as JSON, so each quote inside a value takes two bytes.
  const measured = length({ SOURCES: JSON.stringify(withArns(arnBytes)) });
  const fits = length(withArns(() => ARN_BYTES)) <= MOST_BYTES && measured <= room;

  function give(
    name: 'verify' | 'consume',
    given: Record<string, GivenSource>,
    environment: Given['environment'] = {},
  ): Given {
    const bundle = withFile(scope, bundleDirectory(name), { descriptions, sources: fits ? undefined : given });
    return { bundle, environment: fits ? { SOURCES: JSON.stringify(given) } : environment };
  }
  return {
    verify: fits
      ? give(
          'verify',
          withSecrets((name) => secrets[name]?.secretArn),
        )
      : give('verify', withSecrets(tagOf), arnEnds(scope, secrets, room)),
    consume: give('consume', mapSources(sources, readingOf)),
  };
}

function logicalIdOf(secret: Secret | undefined): string {
  const resource = secret?.node.defaultChild as CfnSecret;
  return Stack.of(resource).resolve(resource.logicalId);
}

/** The most that the other variables of `verify` can take. Those of `consume` take less, having no ARNs beside them. */
function otherBytes({ label }: Foundation, props: PayhookProps): number {
  const domain = props.domain?.name ?? 'a1b2c3d4e5.execute-api.cn-northwest-1.amazonaws.com.cn';
  const known = (text: string, most: number): string => (Token.isUnresolved(text) ? 'x'.repeat(most) : text);
  // CloudFormation names a table after the stack and the construct's path, with a hash and a random end.
  const name = known(label, 200) + 'x'.repeat(28);
  const others: Given['environment'] = {
    STACK_LABEL: known(label, 200),
    SHARDS: '64',
    HOLD_REFUSED: 'true',
    HELD_TABLE: name,
    EVENTS_TABLE: name,
    ...(mayShareIds(props) && { ORDERS_TABLE: name }),
    EVENT_QUEUE: `https://sqs.cn-northwest-1.amazonaws.com.cn/${'0'.repeat(12)}/${'x'.repeat(80)}`,
    ...(signsUrl(props) && { BASE_URL: `https://${known(domain, 253)}` }),
  };
  return Buffer.byteLength(JSON.stringify(others));
}

/** Fails at synthesis rather than half-way through a deployment. */
function arnEnds(scope: Construct, secrets: Readonly<Record<string, Secret>>, room: number): Given['environment'] {
  const stack = Stack.of(scope);
  const logicalIds = Object.values(secrets).map(logicalIdOf);
  const frame = JSON.stringify({ SECRET_PREFIX: '', SECRETS: '' }).length + PREFIX_BYTES;
  const bytes = logicalIds.reduce((sum, id) => sum + TAG_LENGTH + id.length + NAME_SUFFIX_BYTES, frame);
  if (bytes > room) {
    throw new UserError(
      `The sources' secrets take about ${bytes} bytes of a function's environment, which has room for ${room}. ` +
        'Give new sources shorter names, or spread the sources over two stacks.',
    );
  }
  if (new Set(Object.keys(secrets).map(tagOf)).size < logicalIds.length)
    throw new UserError("Two sources' names have the same short hash. Give the newer one another name.");
  const ends = Object.entries(secrets).map(
    ([name, { secretArn }]) => tagOf(name) + Fn.select(6, Fn.split(':', secretArn)),
  );
  return {
    SECRET_PREFIX: `arn:${stack.partition}:secretsmanager:${stack.region}:${stack.account}:secret:`,
    SECRETS: ends.join(),
  };
}

function withFile(scope: Construct, bundle: string, file: SettingsFile): string {
  const json = JSON.stringify(file);
  if (json === '{}') return bundle;
  const copy = join(Stage.of(scope)?.outdir ?? '', `payhook.${digest(bundle + json, 'hex').slice(0, 16)}`);
  cpSync(bundle, copy, { recursive: true });
  writeFileSync(join(copy, SETTINGS_FILE), json);
  return copy;
}
