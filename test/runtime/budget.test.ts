import { Budget } from '../../lambda/runtime/budget';

test('a budget allows no more than its limit in any window, and a refused amount uses none of it', () => {
  const budget = new Budget(10, 60);
  const tries = [
    [6, 0],
    [6, 30],
    [4, 59],
    [1, 59],
    [7, 60],
    [6, 60],
    [5, 119],
  ];
  expect(tries.map(([amount, at]) => budget.spend(amount, at))).toEqual([true, false, true, false, false, true, false]);
});
