// One short seed runs for each of the simulation's configurations. The runner provides `simulate`.
test.each([1, 2, 3])('seed %i of the simulation violates no invariant', async (seed) => {
  expect(await globalThis.simulate({ seed, deliveries: 150 })).toMatchObject({ violation: null });
});
