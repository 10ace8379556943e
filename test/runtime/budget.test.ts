import { Budget } from '../../lambda/runtime/budget';

test('no stretch of the window sees more than the limit, and what is refused costs nothing', () => {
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
