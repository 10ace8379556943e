export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const before = (a, b) => a.at < b.at || (a.at === b.at && a.number < b.number);

/**
 * A virtual clock. Everything happens through a timer, and a timer runs only after all the promise callbacks of the
 * previous one have run.
 */
export class Clock {
  now = Date.UTC(2026, 5, 2);
  stopped = false;
  /** The owner of the timer that ran last. */
  owner;
  #heap = [];
  #made = 0;

  /**
   * Sets a timer. When it is due, `owner.admits(timer)` may delay or drop it. Unsetting the timer's `run` cancels it.
   */
  after(ms, run, owner) {
    return this.schedule({ at: 0, number: 0, run, owner }, ms);
  }

  sleep(ms, owner) {
    return new Promise((resolve) => this.after(ms, resolve, owner));
  }

  schedule(timer, ms) {
    timer.at = this.now + Math.max(0, Math.ceil(ms));
    timer.number = this.#made++;
    const heap = this.#heap;
    let place = heap.length;
    for (; place > 0 && before(timer, heap[(place - 1) >> 1]); place = (place - 1) >> 1)
      heap[place] = heap[(place - 1) >> 1];
    heap[place] = timer;
    return timer;
  }

  #pop() {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()];
    if (first === last) return first;
    let place = 0;
    for (let child = 1; child < heap.length; place = child, child = 2 * place + 1) {
      if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], last)) break;
      heap[place] = heap[child];
    }
    heap[place] = last;
    return first;
  }

  #nextDue() {
    for (let timer = this.#pop(); timer; timer = this.#pop()) {
      if (!timer.run) continue;
      this.now = timer.at;
      if (!timer.owner || timer.owner.admits(timer)) return timer;
    }
    return undefined;
  }

  /** Runs timers until the clock is stopped or no timer is left. */
  run() {
    return new Promise((resolve, reject) => {
      let steps = 0;
      // A tick that a microtask asks for comes after all microtasks, and costs far less than a turn of the event loop.
      const whenAtRest = () => (++steps % 1000 === 0 ? setImmediate(step) : process.nextTick(step));
      const step = () => {
        const timer = this.stopped ? undefined : this.#nextDue();
        if (!timer) return setImmediate(resolve);
        try {
          this.owner = timer.owner;
          timer.run();
          Promise.resolve().then(whenAtRest);
        } catch (error) {
          reject(error);
        }
      };
      setImmediate(step);
    });
  }
}
