import type { LambdaClient, LambdaClientConfig } from '@aws-sdk/client-lambda';
import { UserError } from '../../user-error';

export interface DeployedFunction {
  readonly name: string;
  readonly config: LambdaClientConfig;
  client?: LambdaClient;
}

/** Invokes one of the stack's functions. `T` is the type of the answer, as the function's handler declares it. */
export async function invoke<T>(target: DeployedFunction, request: object): Promise<T> {
  // The client is loaded only here, because most commands invoke nothing.
  const { InvokeCommand, LambdaClient } = await import('@aws-sdk/client-lambda');
  target.client ??= new LambdaClient(target.config);
  const command = new InvokeCommand({ FunctionName: target.name, Payload: JSON.stringify(request) });
  const { Payload, FunctionError } = await target.client.send(command);
  const answer = JSON.parse(Payload?.transformToString() ?? 'null');
  if (FunctionError) throw new UserError(`The function ${target.name} failed: ${answer?.errorMessage}`);
  return answer;
}
