import { attempt } from './network';

const CLIENTS = {
  DynamoDBClient: 'dynamodb',
  SQSClient: 'sqs',
  SecretsManagerClient: 'secrets',
  LambdaClient: 'lambda',
};
/** What the SDK tries again, and the longest wait before its first retry. */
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
      const { output, error } = await attempt(instance, { service, operation, input, timeoutMs });
      if (!error) return output;
      if (!RETRIED[error.name] || tries >= this.maxAttempts)
        throw Object.assign(error, { $metadata: { attempts: tries } });
      await clock.sleep(chance.below(RETRIED[error.name] << (tries - 1)), instance);
    }
  }
}

/** For any of the `@aws-sdk/client-*` packages. A client belongs to the instance that is `running` when it is made. */
export function sdkFor(running) {
  const clients = Object.entries(CLIENTS).map(([name, service]) => [
    name,
    function Connect(config) {
      return new Client(running(), service, config);
    },
  ]);
  return { ...COMMANDS, ...Object.fromEntries(clients) };
}

/** For lambda/aws/client/http-handler. There are no connections to open ahead. */
export const TRANSPORT = {
  httpHandler: (requestTimeout) => ({ requestTimeout }),
  connectAhead: (_, work) => work(),
  reconnect() {},
};
