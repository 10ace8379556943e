import { KeyCache } from '../lambda/aws/keys/key-cache';
import type { Template } from '../lib/local/template';
import type { Usage } from './meter';
import { sum } from './statistics';

/** List prices in us-east-1, in dollars a million. Lambda is on arm64. */
const PRICE = {
  api: 1,
  invocation: 0.2,
  gbSecond: 13.3334,
  writeUnit: 0.625,
  readUnit: 0.125,
  sqs: 0.4,
  secret: 5,
  logByte: 500_000 / 2 ** 30,
};
/** In dollars a month. A metric is billed by the hours in which it has a value. */
const MONTHLY = { dashboard: 3, secret: 0.4, alarm: 0.1, metric: 0.3 };
/** Added to the measured duration for each AWS call, which loopback answers faster than AWS would. */
const ASSUMED_CALL_MS = 10;
const FULL_CORE_MB = 1769;
/** Lambda's poller receives and deletes. Each event is taken to be a batch of its own, which is the dearest case. */
const POLLER_REQUESTS = 2;
const MINUTES = 43_200;
/** Five pollers, each with a long poll of 20 s. */
const IDLE_POLLS = 5 * 3 * MINUTES;
/** Assumed of Lambda: how long an idle instance lasts, and any instance. */
const [IDLE_MS, LIFE_MS] = [300_000, 7_200_000];

/** What one invocation of a function takes. */
export interface Work extends Usage {
  readonly ms: number;
  readonly cpuMs: number;
  readonly logBytes: number;
  readonly memoryMb: number;
}

type Dollars = Record<string, number>;

export interface Bill {
  readonly perEvent: Record<'verify' | 'consume', Work>;
  /** For a million events in a month. */
  readonly dollars: Dollars;
  /** Without logs, reads of secrets and the record of each source's last delivery. */
  readonly dollarsPerMillion: number;
  readonly dollarsPerMillionAllIn: number;
  readonly fixedDollars: Dollars;
  /** By the number of events. */
  readonly monthlyDollars: Dollars;
}

const total = (dollars: Dollars): number => sum(Object.values(dollars));

/** A function has only its memory's share of a core. */
function gbSeconds({ ms, cpuMs, calls, memoryMb }: Work): number {
  return ((Math.max(ms, (cpuMs * FULL_CORE_MB) / memoryMb) + calls * ASSUMED_CALL_MS) / 1000) * (memoryMb / 1024);
}

/** For a million invocations of each. */
function dollarsOf(...works: readonly Work[]): Dollars {
  const of = (used: (work: Work) => number): number => sum(works.map(used));
  return {
    lambdaRequests: works.length * PRICE.invocation,
    lambdaDuration: of(gbSeconds) * PRICE.gbSecond,
    dynamodbWrites: of(({ writeUnits }) => writeUnits) * PRICE.writeUnit,
    dynamodbReads: of(({ readUnits }) => readUnits) * PRICE.readUnit,
    sqs: of(({ sqsRequests }) => sqsRequests) * PRICE.sqs,
  };
}

/** The real cache on a virtual clock, with the events spread evenly over a month and over the sources. */
async function secretReads(events: number, sources: number): Promise<number> {
  const instances = Math.ceil(events / 5e6);
  const gap = (MINUTES * 60_000 * instances) / events;
  const sample = Math.min(events / instances, 100_000);
  let [now, reads, startedAt] = [0, 0, 0];
  let caches: KeyCache[] = [];
  const read = async (): Promise<{ key: string; previous: [] }> => ({ key: String(++reads), previous: [] });
  for (let n = 0; n < sample; n++, now += gap) {
    if (n === 0 || gap > IDLE_MS || now - startedAt > LIFE_MS) {
      [caches, startedAt] = [Array.from({ length: sources }, () => new KeyCache(read, () => now)), now];
      await Promise.all(caches.map((cache) => cache.readAhead()));
    }
    await caches[n % sources]?.keys();
  }
  return (reads * events) / sample;
}

export async function billOf(
  template: Template,
  { verify, consume, sweep }: Record<'verify' | 'consume' | 'sweep', Work>,
  accessLogBytes: number,
): Promise<Bill> {
  const sources = template.resources('AWS::SecretsManager::Secret').length;
  const { sqs = 0, ...rest } = dollarsOf(verify, consume);
  const requests = { api: PRICE.api, ...rest, sqs: sqs + POLLER_REQUESTS * PRICE.sqs };
  async function variable(events: number): Promise<Dollars> {
    const scaled = Object.entries({
      ...requests,
      logs: (verify.logBytes + consume.logBytes + accessLogBytes) * PRICE.logByte,
    });
    return {
      ...Object.fromEntries(scaled.map(([name, dollars]) => [name, (dollars * events) / 1e6])),
      secretReads: ((await secretReads(events, sources)) * PRICE.secret) / 1e6,
      lastDeliveries: (Math.min(events, sources * MINUTES * Math.ceil(events / 5e6)) * PRICE.writeUnit) / 1e6,
    };
  }

  const count = (type: string): number => template.resources(`AWS::${type}`).length;
  const fixedDollars = {
    dashboard: count('CloudWatch::Dashboard') * MONTHLY.dashboard,
    secrets: count('SecretsManager::Secret') * MONTHLY.secret,
    alarms: count('CloudWatch::Alarm') * MONTHLY.alarm,
    // OldestPendingSeconds, and in a shop with an event in most hours Accepted, Processed and Duplicate.
    metrics: 4 * MONTHLY.metric,
    polling: (count('Lambda::EventSourceMapping') * IDLE_POLLS * PRICE.sqs) / 1e6,
    sweeps: ((total(dollarsOf(sweep)) + sweep.logBytes * PRICE.logByte) * MINUTES) / 1e6,
  };
  const monthlyDollars: Dollars = {};
  for (const events of [1000, 100_000, 10_000_000])
    monthlyDollars[events] = total(fixedDollars) + total(await variable(events));
  const dollars = await variable(1e6);
  return {
    perEvent: { verify, consume },
    dollars,
    dollarsPerMillion: total(requests),
    dollarsPerMillionAllIn: total(dollars),
    fixedDollars,
    monthlyDollars,
  };
}
