import { KeyCache } from '../lambda/aws/keys/key-cache';
import type { Template } from '../lib/local/template';
import type { Usage } from './meter';
import { sum } from './statistics';

/** List prices in us-east-1, in dollars for a million units. The Lambda prices are for arm64. */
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
/** Fixed prices, in dollars a month. A metric is billed by the hours in which it has a value. */
const MONTHLY = { dashboard: 3, secret: 0.4, alarm: 0.1, metric: 0.3 };
/** The time that is added to the measured duration for each AWS call, because loopback answers faster than AWS. */
const ASSUMED_CALL_MS = 10;
const FULL_CORE_MB = 1769;
/** Lambda's poller receives and deletes. Each event is taken to be a batch of its own, which costs the most. */
const POLLER_REQUESTS = 2;
const MINUTES_A_MONTH = 43_200;
/** The polls of an empty queue in a month. Lambda runs five pollers, each with a long poll of 20 s. */
const IDLE_POLLS = 5 * 3 * MINUTES_A_MONTH;
/** The assumed time for which Lambda keeps an idle instance. */
const INSTANCE_IDLE_MS = 300_000;
/** The assumed time for which Lambda keeps any instance. */
const INSTANCE_LIFE_MS = 7_200_000;
/** The assumed number of events a month that one instance handles. */
const EVENTS_PER_INSTANCE = 5e6;

/** The resources that one invocation of a function uses. */
export interface Work extends Usage {
  readonly ms: number;
  readonly cpuMs: number;
  readonly logBytes: number;
  readonly memoryMb: number;
}

type Dollars = Record<string, number>;

export interface Bill {
  readonly perEvent: Record<'verify' | 'consume', Work>;
  /** The variable costs of a million events in a month. */
  readonly dollars: Dollars;
  /** The total without logs, reads of secrets and the record of each source's last delivery. */
  readonly dollarsPerMillion: number;
  readonly dollarsPerMillionAllIn: number;
  readonly fixedDollars: Dollars;
  /** The whole bill, by the number of events in the month. */
  readonly monthlyDollars: Dollars;
}

const total = (dollars: Dollars): number => sum(Object.values(dollars));

/** A function has only its memory's share of a core. */
function gbSeconds({ ms, cpuMs, calls, memoryMb }: Work): number {
  const durationMs = Math.max(ms, (cpuMs * FULL_CORE_MB) / memoryMb) + calls * ASSUMED_CALL_MS;
  return (durationMs / 1000) * (memoryMb / 1024);
}

/** Returns the cost of a million of each of these invocations. */
function dollarsOf(...invocations: readonly Work[]): Dollars {
  const of = (used: (work: Work) => number): number => sum(invocations.map(used));
  return {
    lambdaRequests: invocations.length * PRICE.invocation,
    lambdaDuration: of(gbSeconds) * PRICE.gbSecond,
    dynamodbWrites: of(({ writeUnits }) => writeUnits) * PRICE.writeUnit,
    dynamodbReads: of(({ readUnits }) => readUnits) * PRICE.readUnit,
    sqs: of(({ sqsRequests }) => sqsRequests) * PRICE.sqs,
  };
}

/** Counts reads of secrets with the real cache on a virtual clock. Events are spread evenly over time and sources. */
async function secretReads(events: number, sources: number): Promise<number> {
  const instances = Math.ceil(events / EVENTS_PER_INSTANCE);
  const gapMs = (MINUTES_A_MONTH * 60_000 * instances) / events;
  const sample = Math.min(events / instances, 100_000);
  let now = 0;
  let reads = 0;
  let startedAt = 0;
  let caches: KeyCache[] = [];
  const read = async (): Promise<{ key: string; previous: [] }> => ({ key: String(++reads), previous: [] });
  for (let n = 0; n < sample; n++, now += gapMs) {
    const isColdStart = n === 0 || gapMs > INSTANCE_IDLE_MS || now - startedAt > INSTANCE_LIFE_MS;
    if (isColdStart) {
      caches = Array.from({ length: sources }, () => new KeyCache(read, () => now));
      startedAt = now;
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
  async function variableDollars(events: number): Promise<Dollars> {
    const scaled = Object.entries({
      ...requests,
      logs: (verify.logBytes + consume.logBytes + accessLogBytes) * PRICE.logByte,
    });
    // Each instance records a source's last delivery at most once a minute.
    const lastDeliveryWrites = Math.min(events, sources * MINUTES_A_MONTH * Math.ceil(events / EVENTS_PER_INSTANCE));
    return {
      ...Object.fromEntries(scaled.map(([name, dollars]) => [name, (dollars * events) / 1e6])),
      secretReads: ((await secretReads(events, sources)) * PRICE.secret) / 1e6,
      lastDeliveries: (lastDeliveryWrites * PRICE.writeUnit) / 1e6,
    };
  }

  const count = (type: string): number => template.resources(`AWS::${type}`).length;
  const fixedDollars = {
    dashboard: count('CloudWatch::Dashboard') * MONTHLY.dashboard,
    secrets: count('SecretsManager::Secret') * MONTHLY.secret,
    alarms: count('CloudWatch::Alarm') * MONTHLY.alarm,
    // OldestPendingSeconds always has a value. So do Accepted, Processed and Duplicate, if most hours have an event.
    metrics: 4 * MONTHLY.metric,
    polling: (count('Lambda::EventSourceMapping') * IDLE_POLLS * PRICE.sqs) / 1e6,
    sweeps: ((total(dollarsOf(sweep)) + sweep.logBytes * PRICE.logByte) * MINUTES_A_MONTH) / 1e6,
  };
  const monthlyDollars: Dollars = {};
  for (const events of [1000, 100_000, 10_000_000])
    monthlyDollars[events] = total(fixedDollars) + total(await variableDollars(events));
  const dollars = await variableDollars(1e6);
  return {
    perEvent: { verify, consume },
    dollars,
    dollarsPerMillion: total(requests),
    dollarsPerMillionAllIn: total(dollars),
    fixedDollars,
    monthlyDollars,
  };
}
