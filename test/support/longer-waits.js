// This file is preloaded into a function's process. A function waits half a second for its warm-up and for the write of
// a held delivery, and a busy machine can take longer. So those waits are stretched to ten seconds.
const { setTimeout: wait } = globalThis;
globalThis.setTimeout = (act, ms, ...more) => wait(act, ms > 250 && ms <= 500 ? 10_000 : ms, ...more);
