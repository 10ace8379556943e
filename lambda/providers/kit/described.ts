import type { DisputeState, Fact, RefundState } from '../../domain/fact';
import { Field } from '../../domain/field';
import { clip } from '../../domain/text';
import { ifGiven, orNull } from '../../domain/unreadable';
import { majorAmount, minorAmount, readCurrency } from './amounts';
import { bodyWith, samplesOf } from './described-samples';
import { type Description, type EffectName, namesIn, type Path, type Rule } from './description';
import { byOwnId } from './event-id';
import { headerSignature } from './header-signature';
import type { Effect, Provider, Reading, Settings } from './provider';

type Told =
  | { readonly kind: 'authorization' | 'failure' | 'void' | 'capture' }
  | { readonly kind: 'refund'; readonly state: RefundState }
  | { readonly kind: 'dispute'; readonly state: DisputeState };

const TOLD: Record<EffectName, Told> = {
  authorization: { kind: 'authorization' },
  failure: { kind: 'failure' },
  void: { kind: 'void' },
  capture: { kind: 'capture' },
  refund: { kind: 'refund', state: 'refunded' },
  refund_pending: { kind: 'refund', state: 'pending' },
  refund_failed: { kind: 'refund', state: 'failed' },
  refund_reversed: { kind: 'refund', state: 'reversed' },
  dispute_open: { kind: 'dispute', state: 'open' },
  dispute_won: { kind: 'dispute', state: 'won' },
  dispute_lost: { kind: 'dispute', state: 'lost' },
  dispute_closed: { kind: 'dispute', state: 'closed' },
};

/** Absent where the description names no path. */
const follow = (root: Field, path: Path | undefined): Field =>
  path ? root.firstOf(...[path].flat()) : new Field(undefined);

export function describedProvider(name: string, description: Description): Provider {
  const { signature, rules = [], time, title = name, waitsSeconds = 10 } = description;
  const typePaths = [description.type].flat();
  const subscriptions = rules.flatMap(({ when }) => typePaths.flatMap((path) => when[path] ?? [])).map(String);
  return {
    title,
    defaults: {
      timeZone: 'UTC',
      ...(signature.timestamp && { toleranceSeconds: 300 }),
      ...(namesIn(signature.signed).includes('url') && { url: undefined }),
    },
    registration: description.registration ?? `Set the key first, then give the URL to ${title}, for JSON bodies.`,
    subscriptions: [...new Set(subscriptions)],
    waitsSeconds,
    ...headerSignature(signature),
    envelope: {
      type: (root) => follow(root, description.type),
      time: time ? (root) => follow(root, time) : undefined,
      ordersIn: (root) => rules.map(({ order }) => follow(root, order)),
      identity: (root, type) => byOwnId(follow(root, description.id), root, type),
      empty: (type, nonce) =>
        bodyWith([
          ['payhook_nonce', nonce],
          [description.type, type],
        ]),
    },
    effectOf(_, root) {
      const rule = rules.find(({ when }) =>
        Object.entries(when).every(([path, wanted]) => isAmong(root.at(path), wanted)),
      );
      return rule && effectOf(rule, description);
    },
    samples: samplesOf(description),
  };
}

function isAmong({ plain }: Field, wanted: Rule['when'][string]): boolean {
  return [wanted].flat().some((value) => String(value).trim().toUpperCase() === plain);
}

function effectOf(rule: Rule, { units }: Description): Effect<Settings> {
  return {
    entries: (root) => [root],
    order: (root) => follow(root, rule.order),
    fact: (root, reading) => ({
      ...factOf(rule, root, reading, units === 'minor' ? minorAmount : majorAmount),
      ...ifGiven('reference', () => follow(root, rule.reference).id()),
    }),
  };
}

function factOf(
  rule: Rule,
  root: Field,
  { occurredAt: at, settings }: Reading<Settings>,
  readAmount: typeof minorAmount,
): Fact {
  const field = (name: Exclude<keyof Rule, 'when' | 'effect'>): Field => follow(root, rule[name]);
  function money(): { at: string | null; amount: string; currency: string } {
    const currency = readCurrency(field('currency'));
    return { at, amount: readAmount(field('amount'), currency), currency: currency.code };
  }
  const noMoney = { at, amount: null, currency: orNull(() => readCurrency(field('currency')).code) };

  const told = TOLD[rule.effect];
  switch (told.kind) {
    case 'authorization':
      return { kind: told.kind, ...(field('amount').absent ? noMoney : money()) };
    case 'failure':
      return { kind: told.kind, ...noMoney, ...ifGiven('captureId', () => field('id').id()) };
    case 'void':
      return { kind: told.kind, ...noMoney };
    case 'capture':
      return { kind: told.kind, id: field('id').id(), ...money() };
    case 'refund': {
      const refund = { ...told, id: field('id').id() };
      if (told.state === 'pending' || told.state === 'refunded') return { ...refund, ...money() };
      const given = field('amount').absent ? { ...noMoney, currency: readCurrency(field('currency')).code } : money();
      return { ...refund, ...given, undoes: 'same_second' };
    }
    case 'dispute':
      return {
        ...told,
        id: field('id').id(),
        ...money(),
        dated: true,
        providerStatus: field('status').optional?.word() ?? told.state.toUpperCase(),
        respondBy: field('respondBy').optional?.time(settings.timeZone) ?? null,
        reason: orNull(() => clip(field('reason').text(), 200)),
      };
  }
}
