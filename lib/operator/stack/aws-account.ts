import type { DynamoDBClientConfig } from '@aws-sdk/client-dynamodb';
import { fromIni } from '@aws-sdk/credential-provider-ini';
import { defaultProvider } from '@aws-sdk/credential-provider-node';
import { loadSharedConfigFiles } from '@smithy/core/config';
import { UserError } from '../../user-error';

// The SDK and the CDK command line read the same settings differently. A command must reach the account and the
// region that `cdk deploy` reached, so this file follows the CDK.

export interface AccountChoice {
  readonly profile?: string;
  readonly region?: string;
  askMfaCode(device: string): Promise<string>;
}

export interface AccountConfig extends Pick<DynamoDBClientConfig, 'profile' | 'credentials'> {
  readonly region: string;
}

/** Reads the environment variable `AWS_<name>`, or else its older spelling `AMAZON_<name>`. */
function awsVariable(name: string): string | undefined {
  return process.env[`AWS_${name}`] || process.env[`AMAZON_${name}`];
}

export async function accountConfig(choice: AccountChoice): Promise<AccountConfig> {
  const profile = choice.profile || process.env.AWS_PROFILE || process.env.AWS_DEFAULT_PROFILE || undefined;
  const region =
    choice.region || awsVariable('REGION') || awsVariable('DEFAULT_REGION') || (await regionInFiles(profile));
  // The CDK would go on to the EC2 instance's region or us-east-1. A guess could reach another stack of that name.
  if (!region)
    throw new UserError('No AWS region is set. Pass --region or --profile, or add --local to reach payhook dev.');

  const init = { profile, mfaCodeProvider: choice.askMfaCode, parentClientConfig: { region } };
  const credentials = choice.profile ? fromIni(init) : (keysInEnvironment() ?? defaultProvider(init));
  return { profile, region, credentials };
}

async function regionInFiles(profile = 'default'): Promise<string | undefined> {
  const { credentialsFile, configFile } = await loadSharedConfigFiles();
  const sections = [profile, 'default'].flatMap((name) => [credentialsFile[name], configFile[name]]);
  return sections.find((section) => section?.region)?.region;
}

/** The CDK prefers keys in the environment to `AWS_PROFILE`, whereas the SDK prefers the profile. */
function keysInEnvironment(): AccountConfig['credentials'] {
  const accessKeyId = awsVariable('ACCESS_KEY_ID');
  const secretAccessKey = awsVariable('SECRET_ACCESS_KEY');
  if (!accessKeyId || !secretAccessKey) return undefined;
  return { accessKeyId, secretAccessKey, sessionToken: awsVariable('SESSION_TOKEN') };
}
