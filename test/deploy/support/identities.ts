import { native } from '../../support/built';

const { DescribeTableCommand, DynamoDBClient } = native('@aws-sdk/client-dynamodb');
const { GetQueueAttributesCommand, SQSClient } = native('@aws-sdk/client-sqs');

// MiniStack gives a replacement the name of what it replaces, so a name alone would prove nothing.
const IDENTITY = {
  'AWS::DynamoDB::Table': async (TableName, config) => {
    const { Table } = await new DynamoDBClient(config).send(new DescribeTableCommand({ TableName }));
    expect(Table.TableId).toBeTruthy();
    return `${TableName} ${Table.TableId}`;
  },
  'AWS::SQS::Queue': async (QueueUrl, config) => {
    const client = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
    const { Attributes } = await client.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: ['All'] }));
    expect(Attributes.CreatedTimestamp).toBeTruthy();
    return `${QueueUrl} ${Attributes.CreatedTimestamp}`;
  },
  'AWS::SecretsManager::Secret': (arn) => arn,
  'AWS::ApiGatewayV2::Api': (id) => id,
};

/** Returns a text for each table, queue, secret and API, by logical id. A replacement changes that text. */
export async function identitiesOf(rehearsal) {
  const identities = {};
  for (const { type, logicalId, physicalId } of await rehearsal.resources())
    if (type in IDENTITY) identities[logicalId] = await IDENTITY[type](physicalId, rehearsal.aws.clientConfig);
  return identities;
}
