import { absentFieldsOf, classifyUpdate } from '../../lambda/domain/added-fields';
import { staleCause } from '../../lambda/domain/stale-orders';
import { readState } from '../../lambda/domain/stored-forms';
import { timeAt } from '../support/payloads';
import { auth, cancel, capture, orderOf, refund } from './facts';

const withAliases = (letters) => capture(1, 9, { aliases: [...letters] });
const stored = (...facts) => ({ state: orderOf(facts), absentFields: [] });

describe('when an order is folded again', () => {
  test('an equal state is no update', () => {
    expect(classifyUpdate(stored(withAliases('a')), orderOf([withAliases('a')]), [])).toBe('none');
  });

  test('an alias that a replayed event gives is a backfill, and one that a new event gives is a change', () => {
    const [before, after] = [stored(withAliases('')), orderOf([withAliases('ab')])];
    expect(classifyUpdate(before, after, [withAliases('ab')])).toBe('backfill');
    expect(classifyUpdate(before, after, [withAliases('a')])).toBe('change');
  });

  test('a backfill beside a change of money is a change', () => {
    const facts = [withAliases('a'), refund(2, 5, 'refunded')];
    expect(classifyUpdate(stored(withAliases('')), orderOf(facts), facts)).toBe('change');
  });

  test('a lost alias is a change, unless a full list pushed it out', () => {
    const updateTo = (letters) =>
      classifyUpdate(stored(withAliases('bcdefghijk')), orderOf([withAliases(letters)]), [withAliases(letters)]);
    expect([updateTo('abcdefghijk'), updateTo('acdefghijk')]).toEqual(['backfill', 'change']);
  });

  test('an order that appears or vanishes is a change', () => {
    const order = stored(withAliases('a'));
    expect(classifyUpdate({ state: null, absentFields: [] }, order.state, [withAliases('a')])).toBe('change');
    expect(classifyUpdate(order, null, [])).toBe('change');
  });

  test('an order from 0.3 lacks the later fields, and reads as neither a test nor linked', () => {
    const { paidAt: _, test: __, linked: ___, ...old } = orderOf([capture(1, 9)]);
    expect(absentFieldsOf(old)).toEqual(['paidAt', 'test', 'linked']);
    expect(readState(old)).toMatchObject({ paidAt: null, test: false, linked: false });
  });

  test('a paidAt is a backfill only if a replayed capture gives that very time', () => {
    const [late, early] = [capture(9, 9), capture(9, 9, { createdAt: timeAt(1) })];
    const updateAfterReplayOf = (fact) => classifyUpdate(stored(late), orderOf([late, early]), [fact]);
    expect([early, late].map(updateAfterReplayOf)).toEqual(['backfill', 'change']);
  });

  test('an order that was stored without a field reads with its default, and is saved as a backfill', () => {
    const today = orderOf([auth(1, 9)]);
    const { aliases: _, ...old } = today;
    expect(readState(old)).toEqual(today);
    expect(classifyUpdate({ state: readState(old), absentFields: absentFieldsOf(old) }, today, [])).toBe('backfill');
  });
});

describe('a review of a stale order', () => {
  const causeOf = (...facts) => staleCause(orderOf(facts), facts);

  test('covers a repeat of the same hold, but not a new hold of the same amount', () => {
    expect(causeOf(auth(1, 9), auth(2, 9))).toBe(causeOf(auth(1, 9)));
    expect(causeOf(auth(1, 9), cancel(2), auth(3, 9))).not.toBe(causeOf(auth(1, 9)));
  });

  test('still covers the order when its totals gain an added field', () => {
    const order = orderOf([auth(1, 9)]);
    const withTotal = (name) => ({ ...order, totals: { EUR: { ...order.totals.EUR, [name]: [] } } });
    // No added field is in the totals yet, so one of the order's own stands in for it.
    expect(staleCause(withTotal('aliases'), [])).toBe(staleCause(order, []));
    expect(staleCause(withTotal('unregistered'), [])).not.toBe(staleCause(order, []));
  });
});
