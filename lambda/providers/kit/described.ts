import type { DisputeState, Fact, RefundState } from '../../domain/fact';
import { Field } from '../../parsing/field';
import { clip } from '../../parsing/text';
import { ifGiven, orNull } from '../../parsing/unreadable';
import { type Currency, majorAmount, minorAmount, readCurrency } from './amounts';
import { bodyWith, samplesOf } from './described-samples';
import { type Description, type EffectName, type Path, placeholdersIn, type Rule } from './description';
import { byOwnId } from './event-id';
import { headerSignature } from './header-signature';
import type { Provider } from './provider';
import type { Effect, ReadContext } from './reader';
import { readReferences } from './references';
import type { Settings } from './settings';

/** The kind of fact that a rule's effect gives, and that fact's state. */
type FactType =
  | { readonly kind: 'authorization' | 'failure' | 'void' | 'capture' | 'dispute_reversal' }
  | { readonly kind: 'refund'; readonly state: RefundState }
  | { readonly kind: 'dispute'; readonly state: DisputeState };

const FACT_TYPES: Record<EffectName, FactType> = {
  authorization: { kind: 'authorization' },
  processing: { kind: 'authorization' },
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
  dispute_reversed: { kind: 'dispute_reversal' },
};

/** Gives the field at a description's path. The field is absent if the description has no such path. */
export const fieldAt = (root: Field, path: Path | undefined): Field =>
  path ? root.firstOf(...[path].flat()) : new Field(undefined);

/** Builds a provider from a description. Paddle and Square are built this way, and so are the user's own providers. */
export function describedProvider(name: string, description: Description): Provider {
  const { signature, rules = [], time, title = name, waitsSeconds = 10 } = description;
  const typePaths = [description.type].flat();
  // A `processing` rule applies only if the source has the setting `processing`.
  const isEnabled = ({ effect }: Rule, { processing }: Settings): boolean =>
    effect !== 'processing' || processing === true;
  const typesOf = ({ when }: Rule): string[] => typePaths.flatMap((path) => when[path] ?? []).map(String);
  return {
    title,
    description,
    defaults: {
      timeZone: 'UTC',
      ...(signature.timestamp && { toleranceSeconds: 300 }),
      ...(rules.some(({ effect }) => effect === 'processing') && { processing: false }),
      ...(placeholdersIn(signature.signed).includes('url') && { url: undefined }),
    },
    registration: description.registration ?? `Set the key first, then give the URL to ${title}, for JSON bodies.`,
    subscriptions: (settings) => [...new Set(rules.filter((rule) => isEnabled(rule, settings)).flatMap(typesOf))],
    waitsSeconds,
    ...headerSignature(signature),
    envelope: {
      type: (root) => fieldAt(root, description.type),
      time: time ? (root) => fieldAt(root, time) : undefined,
      ordersIn: (root) => rules.map(({ order }) => fieldAt(root, order)),
      refuseUnread(root) {
        for (const path of [description.type, description.id]) refuseBatch(root, path);
      },
      identity: (root, type) => byOwnId(fieldAt(root, description.id), root, type),
      empty: (type, nonce) =>
        bodyWith([
          ['payhook_nonce', nonce],
          [description.type, type],
        ]),
    },
    referenceField: () => [...new Set(rules.flatMap(({ reference }) => reference ?? []))].join(' or ') || undefined,

    effectOf(_, root, settings) {
      const rule = rules.find((each) => failedConditions(each, root).length === 0);
      return rule && isEnabled(rule, settings) ? effectOf(rule, description) : undefined;
    },
    samples: samplesOf(description),
  };
}

/** Gives the paths in a rule's `when` at which the body has another value. The rule matches if there are none. */
export function failedConditions({ when }: Rule, root: Field): string[] {
  const isAmong = ({ plain }: Field, wanted: Rule['when'][string]): boolean =>
    [wanted].flat().some((value) => String(value).trim().toUpperCase() === plain);
  return Object.entries(when).flatMap(([path, wanted]) => (isAmong(root.at(path), wanted) ? [] : path));
}

/**
 * Refuses a body in which the path goes through a list of several entries. With a type at `events.0.type`, the second
 * of two `events` would otherwise be lost unnoticed.
 */
function refuseBatch(root: Field, path: Path | undefined): void {
  const usedPath = [path ?? []].flat().find((each) => !root.at(each).absent);
  const steps = usedPath?.split('.') ?? [];
  for (const n of steps.keys()) {
    const parent = n === 0 ? root : root.at(steps.slice(0, n).join('.'));
    if (Array.isArray(parent.value) && parent.value.length > 1)
      parent.refuse(`is a batch of ${parent.value.length}, of which a description reads only one`);
  }
}

function effectOf(rule: Rule, description: Description): Effect<Settings> {
  return {
    entries: (root) => [root],
    order: (root) => fieldAt(root, rule.order),
    fact: (root, context) => ({
      ...factOf(rule, root, context, description),
      ...readReferences(fieldAt(root, rule.order), {
        reference: fieldAt(root, rule.reference),
        aliases: [fieldAt(root, rule.alias)],
      }),
    }),
  };
}

function factOf(
  rule: Rule,
  root: Field,
  { occurredAt: at, settings }: ReadContext<Settings>,
  { units, exponents = {} }: Description,
): Fact {
  const field = (name: Exclude<keyof Rule, 'when' | 'effect'>): Field => fieldAt(root, rule[name]);
  function currency(): Currency {
    const code = rule.currency ? field('currency') : new Field(settings.currency, 'the setting currency');
    const exponent = Object.hasOwn(exponents, code.word()) ? String(exponents[code.word()]) : undefined;
    return readCurrency(code, new Field(exponent));
  }
  function money(): { at: string | null; amount: string; currency: string } {
    const readAmount = units === 'minor' ? minorAmount : majorAmount;
    const amountCurrency = currency();
    return { at, amount: readAmount(field('amount'), amountCurrency), currency: amountCurrency.code };
  }
  const noMoney = { at, amount: null, currency: orNull(() => currency().code) };

  const factType = FACT_TYPES[rule.effect];
  switch (factType.kind) {
    case 'authorization':
      return {
        kind: factType.kind,
        ...(field('amount').absent ? noMoney : money()),
        ...(rule.effect === 'processing' && { processing: true }),
      };
    case 'failure':
      return { kind: factType.kind, ...noMoney, ...ifGiven('captureId', () => field('id').id()) };
    case 'void':
      return { kind: factType.kind, ...noMoney };
    case 'capture':
      return { kind: factType.kind, id: field('id').id(), ...money() };
    case 'refund': {
      const refund = { ...factType, id: field('id').id() };
      if (factType.state === 'pending' || factType.state === 'refunded') return { ...refund, ...money() };
      // A failed or reversed refund needs no amount.
      const given = field('amount').absent ? { ...noMoney, currency: currency().code } : money();
      return { ...refund, ...given, undoes: 'same_second' };
    }
    case 'dispute_reversal':
      return {
        kind: factType.kind,
        id: field('id').id(),
        ...money(),
        providerStatus: field('status').optional?.word() ?? 'REVERSED',
      };
    case 'dispute':
      return {
        ...factType,
        id: field('id').id(),
        ...money(),
        dated: at !== null,
        providerStatus: field('status').optional?.word() ?? factType.state.toUpperCase(),
        respondBy: field('respondBy').optional?.time(settings.timeZone) ?? null,
        reason: orNull(() => clip(field('reason').text(), 200)),
      };
  }
}
