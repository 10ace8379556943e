// The bundles use this file in place of parts of the SDK that Lambda does not need and that would add about 200 KB to
// each bundle. If a later SDK needs more from one of those parts, the build fails on the missing export.

interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken: string | undefined;
}

/** Replaces `@aws-sdk/credential-provider-node`. Lambda puts the role's credentials in the environment. */
export function defaultProvider(): () => Promise<Credentials> {
  return async () => {
    const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN } = process.env;
    if (!accessKeyId || !secretAccessKey) throw new Error('the environment holds no AWS credentials');
    return { accessKeyId, secretAccessKey, sessionToken: AWS_SESSION_TOKEN };
  };
}

/** Replaces `@smithy/node-http-handler`. Every client is given payhook's own `httpHandler`. */
export const NodeHttpHandler = { create: <T>(handler: T): T => handler };

/** `httpHandler` reads each response whole, so the SDK never has a stream to collect. */
export const streamCollector = undefined;

/** Lambda has no `~/.aws`. */
export async function loadSharedConfigFiles(): Promise<{ configFile: object; credentialsFile: object }> {
  return { configFile: {}, credentialsFile: {} };
}

export const CONFIG_PREFIX_SEPARATOR = '.';

/** Replaces `@aws-sdk/endpoint-cache`. DynamoDB's client creates a cache, but never uses it while discovery is off. */
export class EndpointCache {}
