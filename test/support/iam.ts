const SERVICES = ['dynamodb', 'sqs', 'secretsmanager'];
/** Lambda's poller calls these actions with the function's role. */
const POLLER_ACTIONS = [
  'ReceiveMessage',
  'DeleteMessage',
  'GetQueueAttributes',
  'GetQueueUrl',
  'ChangeMessageVisibility',
].map((name) => `sqs:${name}`);

/**
 * Checks calls against the template's IAM policies. A grant is the text `function action resource`, so a wildcard
 * matches nothing.
 */
export class Permissions {
  granted = new Set();
  used = new Set();

  constructor(template) {
    const mappings = template.resources('AWS::Lambda::EventSourceMapping').map(({ properties }) => properties);
    for (const { id, properties: fn } of template.resources('AWS::Lambda::Function')) {
      const statements = template
        .resources('AWS::IAM::Policy')
        .filter(({ properties }) => properties.Roles.includes(fn.Role))
        .flatMap(({ properties }) => properties.PolicyDocument.Statement)
        .filter(({ Effect, Condition }) => Effect === 'Allow' && !Condition);
      for (const { Action, Resource } of statements) {
        for (const action of [Action].flat().filter((name) => SERVICES.includes(name.split(':')[0]))) {
          for (const resource of [Resource].flat())
            this.granted.add(`${id} ${action} ${resource.replace(/^arn:.*:/, '')}`);
        }
      }
      for (const { EventSourceArn } of mappings.filter(({ FunctionName }) => FunctionName === id)) {
        for (const action of POLLER_ACTIONS) this.used.add(`${id} ${action} ${EventSourceArn.replace(/^arn:.*:/, '')}`);
      }
    }
  }

  /** Returns the grant that the call lacks, or undefined if the call is allowed. */
  lacks({ functionId, service, operation, input }) {
    const table = input.IndexName ? `${input.TableName}/index/${input.IndexName}` : input.TableName;
    const resource =
      table ??
      input.SecretId?.split(':').at(-1) ??
      input.QueueUrl?.split('/').at(-1) ??
      Object.keys(input.RequestItems)[0];
    const grant = `${functionId} ${service}:${operation.replace(/MessageBatch$/, 'Message')} ${resource}`;
    this.used.add(grant);
    return this.granted.has(grant) ? undefined : grant;
  }

  unused() {
    return [...this.granted].filter((grant) => !this.used.has(grant));
  }
}
