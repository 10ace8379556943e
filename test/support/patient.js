// Preloaded into a function's process. A function waits half a second for its start and for holding a delivery, and a
// busy machine can take longer. Those waits last ten seconds here.
const { setTimeout: wait } = globalThis;
globalThis.setTimeout = (act, ms, ...more) => wait(act, ms > 250 && ms <= 500 ? 10_000 : ms, ...more);
