import { createHash } from 'node:crypto';

const KEPT_LINES = 40;

/** Records all that happens in a run, as lines that go into its digest. The record ends at the first violation. */
export class History {
  calls = 0;
  work = {};
  violation = null;
  #lines = [];
  #hash = createHash('sha256');

  constructor(clock, onLine) {
    Object.assign(this, { clock, onLine, start: clock.now });
  }

  note(text) {
    if (this.violation) return;
    const line = `${this.clock.now - this.start} ${text}`;
    if (this.onLine) this.onLine(line);
    if (this.#lines.push(line) === 10 * KEPT_LINES) this.#hash.update(this.#lines.splice(0, 9 * KEPT_LINES).join('\n'));
  }

  /** Counts a piece of work, so that a test can check that the work was really done. */
  did(kind) {
    this.work[kind] = (this.work[kind] ?? 0) + 1;
  }

  fail(violation) {
    this.violation ??= violation;
    this.clock.stopped = true;
  }

  lastLines() {
    return this.#lines.slice(-KEPT_LINES);
  }

  /** Returns the run's digest. `items` are the final contents of the tables. */
  digest(items) {
    this.#hash.update(this.#lines.join('\n'));
    for (const item of items) this.#hash.update(JSON.stringify(item));
    return this.#hash.digest('hex');
  }
}
