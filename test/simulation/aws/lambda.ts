import { HOUR, SECOND } from '../clock';
import { Instance } from './instance';

const LONGEST_IDLE = 6 * HOUR;

/**
 * A Lambda function. An instance takes one invocation at a time, and is frozen with its unfinished work until the next.
 */
export class LambdaFunction {
  #idle = [];

  constructor(world, role, resource) {
    Object.assign(this, { world, role });
    this.update(resource);
  }

  /**
   * Deploys a release. New invocations get new instances, and an old instance may finish its work until its timeout.
   */
  update({ properties: { Environment, Timeout }, settings }) {
    const { clock, stack } = this.world;
    if (this.release) this.release.endsAt = clock.now + this.timeoutMs;
    this.release = { environment: Environment.Variables, settings, mistaken: stack.mistaken };
    this.timeoutMs = Timeout * SECOND;
  }

  /** Returns `answer` or `error`, and the `lines` that were logged. */
  invoke(event) {
    const { clock } = this.world;
    const instance = this.#wake();
    instance.invokedAt = clock.now;
    const deadline = clock.now + this.timeoutMs;
    const context = { getRemainingTimeInMillis: () => deadline - clock.now };
    return new Promise((resolve) => {
      // Lambda would end a stalled instance too. Here the instance continues when it wakes, which is the harder case.
      const timer = clock.after(this.timeoutMs, () => {
        resolve({ error: new Error('the function timed out'), lines: [] });
        if (!instance.stalled) instance.die();
      });
      instance
        // A request that timed out while its instance was starting is never begun.
        .run(({ handler }) => clock.now < deadline && handler(event, context))
        .then(({ answer, error }) => {
          timer.run = undefined;
          instance.idle = true;
          if (!instance.dead) this.#idle.push({ instance, since: clock.now });
          resolve({ answer, error, lines: instance.lines });
        });
    });
  }

  #wake() {
    const { clock, chance } = this.world;
    while (this.#idle.length > 0) {
      const at = chance.oneIn(10) ? chance.below(this.#idle.length) : -1;
      const [{ instance, since }] = this.#idle.splice(at, 1);
      if (instance.release !== this.release) continue;
      if (instance.dead || instance.stalled || clock.now - since > LONGEST_IDLE) continue;
      Object.assign(instance, { idle: false, lines: [] }).thaw();
      return instance;
    }
    return new Instance(this.world, this.role, this.release);
  }
}

/** Implements Lambda's own API. `functions` has the functions by name. */
export function lambda(functions) {
  return {
    async Invoke({ FunctionName, Payload }) {
      const { answer, error } = await functions.get(FunctionName).invoke(JSON.parse(Payload));
      const text = JSON.stringify(error ? { errorMessage: error.message } : answer);
      return { Payload: { transformToString: () => text }, FunctionError: error && 'Unhandled' };
    },
  };
}
