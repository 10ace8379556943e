import { randomFrom } from '../faults/workload';

/** How likely each fault is at each opportunity. */
export const FAULT_RATES = {
  throttling: 0.01,
  'server error': 0.01,
  'lost reply': 0.01,
  'slow call': 0.02,
  'late request': 0.003,
  outage: 0.15,
  'freeze before a call': 0.001,
  'freeze after a call': 0.001,
  'death before a call': 0.001,
  'death after a call': 0.001,
  'lagging index': 0.1,
  'short page': 0.15,
  'empty page': 0.05,
  'partial read batch': 0.1,
  'partial send batch': 0.1,
  'repeated message': 0.03,
  'delayed message': 0.03,
  'reordered message': 0.2,
  'empty poll': 0.2,
  'repeated sweep': 0.05,
  'store error': 0.04,
  'store busy': 0.01,
  'store gone': 0.008,
  'store hangs': 0.005,
  'dropped webhook': 0.1,
  'late webhook': 0.05,
  'lagging list': 0.1,
  'list error': 0.05,
  'list busy': 0.03,
  'list hangs': 0.03,
  'list is not JSON': 0.02,
};

/** Makes every random choice of one run, and counts the faults that it injects. */
export class Chance {
  faults = {};
  /** No fault is injected while this is true. */
  calm = false;

  constructor(seed) {
    this.random = randomFrom(seed);
    // Each seed has its own mix, since one fault can hide what another would show.
    this.rates = new Map(Object.entries(FAULT_RATES).map(([name, rate]) => [name, rate * this.pick([0, 1, 1, 3])]));
  }

  /** Returns a whole number from 0 up to, but not including, `limit`. */
  below(limit) {
    return Math.floor(this.random() * limit);
  }

  pick(values) {
    return values[this.below(values.length)];
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  /** Returns a duration of at most `most`. It is about as likely to be near a thousandth of `most` as near a tenth. */
  span(most) {
    return this.below(most / (1 << this.below(11)));
  }

  hex(digits) {
    let text = '';
    while (text.length < digits) text += (0x10000 + this.below(0x10000)).toString(16).slice(1);
    return text.slice(0, digits);
  }

  uuid() {
    return `${this.hex(8)}-${this.hex(4)}-4${this.hex(3)}-8${this.hex(3)}-${this.hex(12)}`;
  }

  strikes(fault) {
    if (this.calm || this.random() >= this.rates.get(fault)) return false;
    this.count(fault);
    return true;
  }

  count(fault) {
    this.faults[fault] = (this.faults[fault] ?? 0) + 1;
  }
}
