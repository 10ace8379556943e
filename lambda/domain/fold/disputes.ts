import type { DisputeFact, DisputeState } from '../fact';
import { unitsIn, unitsOf } from '../money';
import type { Dispute } from '../order';
import { groupBy, highest, type Rank, sortedBy } from '../ranking';
import { secondOf } from '../time';
import type { Amendments } from './amendments';

const FINALITY: readonly DisputeState[] = ['open', 'closed', 'won', 'lost'];

type Notices = readonly DisputeFact[];

/** Open disputes come first: they need an answer. */
export function foldDisputes(facts: Notices, { outcomes, returns }: Amendments): Dispute[] {
  const disputes = groupBy(facts, ({ id }) => id).map((notices): Dispute => {
    const standing = standingNotice(notices) ?? notices[0];
    const { id, amount, currency, providerStatus, respondBy, reason } = standing;
    const state = outcomes.get(id)?.state ?? standing.state;
    const returned =
      (state === 'lost' && (returns.get(id)?.returned ?? balanceTransactionsOf(notices)?.returned)) || '0';
    return { id, state, amount, currency, providerStatus, respondBy, reason, returned };
  });
  return sortedBy(disputes, ({ state, id }) => [Number(state !== 'open'), id]);
}

/** Of a dispute that the provider says is lost: the longest list of balanceTransactions in the second in which it last said so. */
function balanceTransactionsOf(notices: Notices): DisputeFact['balanceTransactions'] {
  const standing = standingNotice(notices);
  if (standing?.state !== 'lost') return undefined;
  const lists = notices.flatMap(
    ({ at, balanceTransactions }) => (secondOf(at) === secondOf(standing.at) && balanceTransactions) || [],
  );
  return highest(lists, ({ count, returned }) => [count, returned === null ? -1n : unitsOf(returned)]);
}

/** What the provider says came back of one dispute. Null where something did, and nobody can say how much. */
export function returnedOf(notices: Notices): bigint | null {
  const { returned = '0' } = balanceTransactionsOf(notices) ?? {};
  return returned === null ? null : unitsOf(returned);
}

/** The ids of disputes that were reported both won and lost, with no dates to tell which came last. */
export function conflictingDisputes(facts: Notices): string[] {
  return groupBy(facts, ({ id }) => id)
    .filter((notices) => !notices.some(({ dated, reversed }) => dated || reversed))
    .filter((notices) => ['won', 'lost'].every((end) => notices.some(({ state }) => state === end)))
    .map(([{ id }]) => id);
}

/** Of one dispute's notices, the one that says where it stands. */
export function standingNotice(notices: Notices): DisputeFact | undefined {
  const reversal = notices.find(({ reversed }) => reversed);
  if (reversal) return reversal;
  return notices.some(({ dated }) => dated) ? lastOfDated(notices) : lastOfUndated(notices);
}

function lastOfDated(notices: Notices): DisputeFact | undefined {
  /** By stage, the few notices so far of which one stands. */
  const soFar = new Map<number, Notices>();
  const inTimeOrder = sortedBy(notices, ({ at, endsStage }) => [secondOf(at), Number(endsStage === 'current')]);
  const staged = inTimeOrder.map((notice) => {
    if (notice.endsStage === 'current') return { ...notice, stage: currentStage(notice, soFar) };
    const all = [...(soFar.get(stageOf(notice)) ?? []), notice];
    const alike = groupBy(all, ({ endsStage, state }) => `${endsStage} ${state}`);
    soFar.set(
      stageOf(notice),
      alike.flatMap((some) => lastOfStage(some) ?? []),
    );
    return notice;
  });
  const last = Math.max(...new Set(staged.map(stageOf)));
  return lastOfStage(staged.filter((notice) => stageOf(notice) === last));
}

/** A retry can carry a later date, so no plain open notice outlasts the end of its stage. */
function lastOfStage(notices: Notices): DisputeFact | undefined {
  const ended = notices.some(({ endsStage }) => endsStage);
  const candidates = notices.filter(({ endsStage, state }) => !ended || endsStage || state !== 'open');
  return highest(candidates, (notice) => [secondOf(notice.at), ...rank(notice)]);
}

function currentStage(ending: DisputeFact, before: ReadonlyMap<number, Notices>): number {
  const within = [...before].filter(([stage, some]) => stage <= stageOf(ending) || lastOfStage(some)?.state === 'open');
  return within.length > 0 ? Math.max(...within.map(([stage]) => stage)) : stageOf(ending);
}

function stageOf({ stage = 1 }: DisputeFact): number {
  return stage;
}

function lastOfUndated(notices: Notices): DisputeFact | undefined {
  const standing = highest(notices, rank);
  return standing?.state === 'won' ? (highest(reopenings(notices), rank) ?? standing) : standing;
}

/** The open notices that follow every win: raised later than it, or else with a later deadline. */
function reopenings(notices: Notices): DisputeFact[] {
  // No notice follows a win by a date that either of them lacks.
  const timeOf = ({ state }: DisputeFact, time: string | null | undefined): number =>
    time ? secondOf(time) : (state === 'won' ? 1 : -1) * Number.POSITIVE_INFINITY;
  const lastRaisedFirst = sortedBy(notices, (notice) => [
    -timeOf(notice, notice.createdAt),
    Number(notice.state !== 'won'),
  ]);
  let toBeat: number | undefined;
  return lastRaisedFirst.filter((notice) => {
    const deadline = timeOf(notice, notice.respondBy);
    if (notice.state === 'won') toBeat = Math.max(toBeat ?? deadline, deadline);
    return notice.state === 'open' && (toBeat === undefined || deadline > toBeat);
  });
}

function rank(notice: DisputeFact): Rank {
  const { state, respondBy, progress = 0, providerStatus, currency, reason } = notice;
  const rest = [providerStatus, unitsIn(notice), currency, JSON.stringify(reason)];
  return [FINALITY.indexOf(state), respondBy ?? '', progress, ...rest];
}
