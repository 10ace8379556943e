// Captures that fail after they succeeded.
//
// Who: Adyen reports a successful CAPTURE when it submits the capture. It sends CAPTURE_FAILED if the card scheme then
// rejects it, and may capture again under the same id. See https://docs.adyen.com/api-explorer/Webhooks/1/post/CAPTURE_FAILED.
// Problem: Adyen's retry of the first CAPTURE can be dated after the failure, so the latest event cannot simply decide.
// Rule: Only failures and explicit recaptures decide. The latest of them applies, and a recapture wins within one second.
// Example: C1 is captured at 10:00 and fails at 11:00. The CAPTURE comes again, dated 12:00, and C1 still does not count.
// A CAPTURE with the reason "Transaction Recaptured" at 13:00 makes it count again.

import type { CaptureFact } from '../../fact';
import { highest } from '../../ranking';
import { secondOf } from '../../time';

/** Takes all the events of one capture. */
export function isUndoneByFailure(events: readonly CaptureFact[]): boolean {
  const deciding = events.filter(({ state }) => state === 'failed' || state === 'recaptured');
  const latest = highest(deciding, ({ at, state }) => [secondOf(at), Number(state === 'recaptured')]);
  return latest?.state === 'failed';
}
