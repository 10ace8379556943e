// Test money must never pay for real goods. Stripe and Adyen say in each body whether it is live or a test. For the other
// providers only the source's setting `live` can say so.

import type { Field } from '../../parsing/field';
import type { Settings } from './settings';

/** The reason of the quarantine, by which `doctor` finds such events. */
export const LIVE_AT_TEST_SOURCE = 'a live event at a source with "live": false';

export interface Mode {
  readonly isTest: boolean;
  /** This is set if the body is of one mode and the source is for the other. Such an event gives no facts. */
  readonly mismatch?: { readonly outcome: 'logged' | 'quarantined'; readonly reason: string };
}

/** `liveField` is the body's own word on its mode, if the provider has one. */
export function modeOf(liveField: Field | undefined, { live }: Settings): Mode {
  const saysLive = liveField?.plain === 'TRUE';
  const saysTest = liveField?.plain === 'FALSE';
  const isTest = saysTest || live === false;
  // Stripe Connect sends test events to live endpoints too, so these are ordinary.
  if (saysTest && live === true)
    return { isTest, mismatch: { outcome: 'logged', reason: 'a test event at a source with "live": true' } };
  // Real money at a test source is always a mistake, and the quarantine sets off an alarm.
  if (saysLive && live === false) return { isTest, mismatch: { outcome: 'quarantined', reason: LIVE_AT_TEST_SOURCE } };
  return { isTest };
}
