import { MINUTE } from '../clock';

const BUG = /\b(Type|Reference|Range|Syntax)Error\b/;

/** One process: an instance of a function, or a person's command. Its timers and replies wait while it is frozen. */
export class Instance {
  dead = false;
  /** Whether the instance is frozen in the middle of its work. */
  stalled = false;
  /** Whether the instance is frozen between two invocations. */
  idle = false;
  /** The lines that the instance has logged in this invocation. */
  lines = [];
  onDeath = () => {};
  #waiting = [];
  #exports;

  /** `release` is what a deployment gave the function: its `environment`, and the text of its `settings` file. */
  constructor(world, role, release = { environment: {} }) {
    Object.assign(this, { world, role, release, name: `${role}.${++world.instances}` });
  }

  admits(timer) {
    if (this.world.clock.now > this.release.endsAt) this.die();
    if (this.dead) return false;
    if (this.stalled || this.idle) this.#waiting.push(timer);
    return !this.stalled && !this.idle;
  }

  thaw() {
    for (const timer of this.#waiting.splice(0)) this.world.clock.schedule(timer, this.world.chance.below(20));
  }

  die() {
    this.dead = true;
    this.onDeath();
  }

  maybeDieOrFreeze(death, freeze) {
    const { chance, clock, history } = this.world;
    if (this.dead || this.stalled) return;
    if (chance.strikes(death)) {
      history.note(`${this.name} dies`);
      this.die();
    } else if (chance.strikes(freeze)) {
      history.note(`${this.name} freezes`);
      this.stalled = true;
      clock.after(chance.span(60 * MINUTE), () => {
        this.stalled = false;
        this.thaw();
      });
    }
  }

  log(line) {
    if (this.dead) return;
    this.lines.push(line);
    this.world.history.note(`${this.name} logs ${line.trimEnd()}`);
    if (BUG.test(line)) this.world.history.fail(`${this.name} has met a bug: ${line}`);
  }

  /** Runs `work`. Returns `{ answer }`, or `{ error }` if the work throws or the instance dies. */
  run(work) {
    return new Promise((resolve) => {
      this.onDeath = () => resolve({ error: new Error('the process died') });
      const begin = async () => {
        try {
          this.#exports ??= await this.#start();
          resolve({ answer: await work(this.#exports) });
        } catch (error) {
          this.log(`${error.name}: ${error.message}`);
          resolve({ error });
        }
      };
      this.world.clock.after(0, begin, this);
    });
  }

  async #start() {
    const program = this.world.programs[this.role]();
    await program.initialize?.();
    return program;
  }
}
