import { tryCall } from './network';

const CLIENTS = {
  DynamoDBClient: 'dynamodb',
  SQSClient: 'sqs',
  SecretsManagerClient: 'secrets',
  LambdaClient: 'lambda',
};
/** The errors that the SDK retries, each with the longest wait in milliseconds before the first retry. */
const RETRIED = { ThrottlingException: 500, InternalServerError: 100, TimeoutError: 100 };

const OPERATIONS = [
  ...['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem', 'Query', 'BatchGetItem'],
  ...['SendMessage', 'SendMessageBatch', 'ReceiveMessage', 'DeleteMessage', 'ChangeMessageVisibility'],
  ...['GetQueueAttributes', 'GetSecretValue', 'PutSecretValue', 'Invoke'],
];
const COMMANDS = Object.fromEntries(
  OPERATIONS.map((operation) => [
    `${operation}Command`,
    function Command(input) {
      return { operation, input };
    },
  ]),
);

class Client {
  constructor(instance, service, { requestHandler, maxAttempts = 3 }) {
    Object.assign(this, { instance, service, maxAttempts, timeoutMs: requestHandler.requestTimeout });
  }

  async send({ operation, input }) {
    const { instance, service, timeoutMs } = this;
    const { clock, chance } = instance.world;
    for (let tries = 1; ; tries++) {
      const { output, error } = await tryCall(instance, { service, operation, input, timeoutMs });
      if (!error) return output;
      if (!RETRIED[error.name] || tries >= this.maxAttempts)
        throw Object.assign(error, { $metadata: { attempts: tries } });
      await clock.sleep(chance.below(RETRIED[error.name] << (tries - 1)), instance);
    }
  }
}

/**
 * Returns a stand-in for any of the `@aws-sdk/client-*` packages. A client belongs to the instance that is `running`
 * when the client is made.
 */
export function sdkFor(running) {
  const clients = Object.entries(CLIENTS).map(([name, service]) => [
    name,
    function Connect(config) {
      return new Client(running(), service, config);
    },
  ]);
  return { ...COMMANDS, ...Object.fromEntries(clients) };
}

/** The stand-in for lambda/aws/client/http-handler. The simulation has no connections to pre-warm. */
export const TRANSPORT = {
  httpHandler: (requestTimeout) => ({ requestTimeout }),
  prewarmConnections: (_, work) => work(),
  reconnect() {},
};
