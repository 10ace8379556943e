import { MINUTE } from '../clock';
import { awsError } from './errors';

const REFUSALS = { throttling: 'ThrottlingException', 'server error': 'InternalServerError' };

/** Returns enough of a request to follow it in the history. */
function subjectOf({ Key, Item = Key, IndexName = '', ExpressionAttributeValues: values, QueueUrl, SecretId }) {
  if (Item) return Item.id?.S ?? `${(Item.order ?? Item.source).S.slice(0, 40)} ${Item.entry.S}`;
  return QueueUrl ?? SecretId ?? `${IndexName} ${values ? Object.values(values)[0].S.slice(0, 40) : ''}`;
}

function refusalOf({ world: { chance, clock, outages }, role }, ...targets) {
  const down = targets.some((target) => outages.get(role)?.get(target) > clock.now);
  if (down && !chance.calm) return REFUSALS['server error'];
  for (const fault in REFUSALS) if (chance.strikes(fault)) return REFUSALS[fault];
  return undefined;
}

function serve(instance, { service, operation, input }) {
  const { services, history } = instance.world;
  const refusal = refusalOf(instance, service, input.TableName);
  let answer;
  try {
    answer = refusal ? { error: awsError(refusal) } : { output: services[service][operation](input, instance) };
  } catch (error) {
    if (!error.fromAws) throw error;
    answer = { error };
  }
  history.calls++;
  history.note(`${instance.name} ${operation} ${subjectOf(input)} ${answer.error?.name ?? 'ok'}`);
  if (answer.error?.name === 'ValidationException') history.fail(`AWS refuses a ${operation}: ${answer.error.message}`);
  return answer;
}

/** Makes one try of a call. A fault may hit the request on its way, the service, or the reply on its way back. */
export function tryCall(instance, call) {
  const { clock, chance } = instance.world;
  const travel = () => 1 + (chance.strikes('slow call') ? chance.span(call.timeoutMs) : chance.below(12));
  const deadline = clock.now + call.timeoutMs;

  return new Promise((resolve) => {
    const timeOut = () => resolve({ error: awsError('TimeoutError') });
    const giveUp = () => clock.after(deadline - clock.now, timeOut, instance);
    function reply(answer) {
      if (chance.strikes('lost reply')) return giveUp();
      // An instance that wakes finds both the reply and the timeout waiting, and may see either first.
      const receive = () => (clock.now > deadline && chance.oneIn(2) ? timeOut() : resolve(answer));
      return clock.after(travel(), receive, instance);
    }
    function arrive() {
      const answer = serve(instance, call);
      instance.maybeDieOrFreeze('death after a call', 'freeze after a call');
      if (!(answer.output instanceof Promise)) return reply(answer);
      giveUp();
      return answer.output.then((output) => reply({ output }));
    }

    instance.maybeDieOrFreeze('death before a call', 'freeze before a call');
    if (instance.dead) return;
    if (chance.strikes('late request')) {
      giveUp();
      clock.after(call.timeoutMs + chance.span(MINUTE), () => serve(instance, call));
    }
    // A request that has left the instance arrives even if the instance then dies or freezes.
    else clock.after(travel(), arrive, instance.stalled || chance.oneIn(2) ? instance : undefined);
  });
}
