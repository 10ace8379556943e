import { devNull } from 'node:os';

export const LOCAL_REGION = 'us-east-1';
const LOCAL_CREDENTIALS = { accessKeyId: 'local', secretAccessKey: 'local' };

export interface Endpoints {
  readonly dynamodb: string;
  readonly sqs: string;
  readonly secrets: string;
  /** Only the commands use this endpoint, because no function calls another. */
  readonly lambda?: string;
}

export interface LocalClientConfig {
  readonly endpoint: string;
  readonly region: string;
  readonly credentials: typeof LOCAL_CREDENTIALS;
  readonly useFipsEndpoint: false;
  readonly useDualstackEndpoint: false;
  readonly defaultsMode: 'legacy';
}

/** Sets every option through which the user's own AWS configuration could otherwise redirect the client. */
export function localClientConfig(endpoint: string): LocalClientConfig {
  const fixed = { useFipsEndpoint: false, useDualstackEndpoint: false, defaultsMode: 'legacy' } as const;
  return { endpoint, region: LOCAL_REGION, credentials: { ...LOCAL_CREDENTIALS }, ...fixed };
}

/** Returns the variables that Lambda would add to a function's environment. None of the user's own is passed on. */
export function lambdaEnvironment({ dynamodb, sqs, secrets }: Endpoints): Record<string, string> {
  return {
    AWS_REGION: LOCAL_REGION,
    AWS_ACCESS_KEY_ID: LOCAL_CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: LOCAL_CREDENTIALS.secretAccessKey,
    AWS_ENDPOINT_URL_DYNAMODB: dynamodb,
    AWS_ENDPOINT_URL_SQS: sqs,
    AWS_ENDPOINT_URL_SECRETS_MANAGER: secrets,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}
