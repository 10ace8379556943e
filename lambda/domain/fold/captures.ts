import { type CaptureFact, type Fact, ofKind } from '../fact';
import { sumIn, unitsIn } from '../money';
import { groupBy, highest } from '../ranking';
import { secondOf } from '../time';
import { knownAuthorization } from './authorizations';
import { lastTold } from './last-told';

export interface Capture extends Pick<CaptureFact, 'id' | 'amount' | 'currency'> {
  readonly identity: string;
  /** When it was last told. */
  readonly at: string | null;
  readonly attempt: string | undefined;
}

/** The captures that count. */
export function foldCaptures(facts: readonly Fact[]): Capture[] {
  const all = ofKind(facts, 'capture');
  const explicit = all.filter(({ state }) => state !== 'implied');
  const impliedGivesWay = explicit.length > 0 || ofKind(facts, 'void').length > 0;
  const captures = groupBy(impliedGivesWay ? explicit : all, identityOf).flatMap(
    (tellings) => standing(tellings) ?? [],
  );
  // What is implied is the capture of all that is authorized, so it follows an adjustment.
  const held = impliedGivesWay ? undefined : knownAuthorization(ofKind(facts, 'authorization'));
  return captures.map((capture) =>
    held?.currency === capture.currency ? { ...capture, amount: held.amount } : capture,
  );
}

/** Null while no capture in that currency has an amount. */
export function capturedIn(currency: string, captures: readonly Capture[]): bigint | null {
  const known = captures.some((capture) => capture.currency === currency && capture.amount !== null);
  return known ? sumIn(currency, captures) : null;
}

function identityOf(capture: CaptureFact): string {
  return capture.id === null ? `${unitsIn(capture)} ${capture.currency} ${secondOf(capture.at)}` : `id ${capture.id}`;
}

function standing(tellings: readonly CaptureFact[]): Capture | undefined {
  // A plain capture never overrides a failure: a retry of it can carry a later date.
  const verdicts = tellings.filter(({ state }) => state === 'failed' || state === 'recaptured');
  const verdict = highest(verdicts, ({ at, state }) => [secondOf(at), Number(state === 'recaptured')]);
  const [first, ...rest] = tellings.filter(({ state }) => state !== 'failed');
  if (!first || verdict?.state === 'failed') return undefined;
  const { id, amount, currency } = lastTold([first, ...rest]);
  const { at, attempt } = highest([first, ...rest], (fact) => [fact.at ?? '', fact.attempt ?? '']) ?? first;
  return { identity: identityOf(first), id, amount, currency, at, attempt };
}
