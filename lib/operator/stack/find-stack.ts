import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { describeOutput, type Output } from '../../stack-outputs';
import { UserError } from '../../user-error';
import { type AccountChoice, type AccountConfig, accountConfig } from './aws-account';

/** The advice for a stack that has no outputs, by its state. The first pattern that matches applies. */
const ADVICE: readonly [RegExp, string][] = [
  [/^REVIEW_IN_PROGRESS$/, 'Its change set was never carried out. Run `cdk deploy` and approve it.'],
  [/^DELETE_IN_PROGRESS$/, 'It is being deleted. Once it is gone, `cdk deploy` makes a new one.'],
  [/_IN_PROGRESS$/, 'Wait until CloudFormation has finished, then try again.'],
  [
    /^(ROLLBACK_COMPLETE|CREATE_FAILED)$/,
    "Its first deployment failed. Fix the cause in the stack's events in CloudFormation, then run `cdk deploy` again.",
  ],
  [
    /^(ROLLBACK|DELETE)_FAILED$/,
    "Fix the cause in the stack's events in CloudFormation, then run `cdk destroy` and `cdk deploy`.",
  ],
  [/_FAILED$/, "An update failed. Fix the cause in the stack's events in CloudFormation, then run `cdk rollback`."],
];

export interface FoundStack {
  /** A phrase for messages that names the stack, its account and its region. */
  readonly title: string;
  readonly deployedAt: string | undefined;
  readonly outputs: readonly Output[];
  readonly config: AccountConfig;
}

export async function findStack(name: string, choice: AccountChoice, timeouts: object): Promise<FoundStack> {
  const { profile, region, credentials } = await accountConfig(choice);
  const client = new CloudFormationClient({ profile, region, credentials, ...timeouts });
  const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: name })).catch((error: Error) => {
    if (!/does not exist/.test(error.message)) throw error;
    throw new UserError(
      `Cannot find the stack ${name} in ${region}. Check --stack, --region and --profile, or add --local to reach payhook dev.`,
    );
  });
  const { StackId = '', StackStatus = '', Outputs: outputs = [], CreationTime, LastUpdatedTime } = Stacks?.[0] ?? {};
  // A stack's id is an ARN: `arn:aws:cloudformation:<region>:<account>:…`.
  const account = StackId.split(':')[4];
  const title = `the stack ${name} of account ${account} in ${region}`;
  const [, advice] = ADVICE.find(([states]) => states.test(StackStatus)) ?? [];
  const hasOutputs = outputs.some(({ Description }) => Description === describeOutput('events table'));
  if (advice && !hasOutputs) throw new UserError(`The state of ${title} is ${StackStatus}. ${advice}`);
  return {
    title: advice ? `${title} (${StackStatus})` : title,
    deployedAt: (LastUpdatedTime ?? CreationTime)?.toISOString(),
    outputs,
    // The client's own credentials provider caches its result, so the operator is asked for an MFA code only once.
    config: { profile, region, credentials: client.config.credentials },
  };
}
