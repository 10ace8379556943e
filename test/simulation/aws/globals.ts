import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { sdkFor, TRANSPORT } from './sdk';

/** The modules that the product gets as they are. None of them opens a socket. */
const REAL = ['node:buffer', 'node:os', 'node:path', 'node:util', 'node:zlib'];

let world;

export function enter(next) {
  world = next;
}

/** Returns the instance that is running. An instance's code only ever runs from one of its own timers. */
const running = () => world.clock.owner;

function VirtualDate(...parts) {
  return parts.length === 0 ? new Date(world.clock.now) : new Date(...parts);
}

const SDK = sdkFor(running);
const MODULES = {
  'http-handler': TRANSPORT,
  'node:crypto': { createHash, createHmac, timingSafeEqual, randomUUID: () => world.chance.uuid() },
  // The only file that is read is the settings beside a function's bundle.
  'node:fs': { existsSync: () => Boolean(running().release.settings), readFileSync: () => running().release.settings },
  'node:net': { BlockList, isIP },
  'node:timers/promises': { setTimeout: (ms) => world.clock.sleep(ms, running()) },
};

/** Replacements for every global through which the product could read the time, get a random number or do I/O. */
export const GLOBALS = {
  require(name) {
    if (name.startsWith('@aws-sdk/client-')) return SDK;
    if (name in MODULES) return MODULES[name];
    if (REAL.includes(name)) return require(name);
    throw new Error(`the simulation has no stand-in for ${name}`);
  },
  Date: Object.assign(VirtualDate, { now: () => world.clock.now, parse: Date.parse, UTC: Date.UTC }),
  Math: {
    ...Object.fromEntries(Object.getOwnPropertyNames(Math).map((name) => [name, Math[name]])),
    random: () => world.chance.random(),
  },
  setTimeout: (run, ms) => world.clock.after(ms, run, running()),
  clearTimeout(timer) {
    if (timer) timer.run = undefined;
  },
  AbortSignal: { timeout: (timeoutMs) => ({ timeoutMs }) },
  fetch: (url, request) =>
    running().role === 'notify'
      ? world.store.answer(running(), request)
      : world.lists.answer(running(), new URL(url), request),
  process: {
    get env() {
      return running().release.environment;
    },
    stdout: { write: (line) => running().log(line) },
  },
};
