import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { aligned } from '../lib/cli/terminal';
import { measureCatchUp } from './catch-up';
import { measureCost } from './cost';
import { measureExpiry } from './expiry';
import { measureGrowth } from './growth';
import { measureMemory } from './memory';
import { measureReconcile } from './reconcile';
import { measureSpeed } from './speed';
import { measureThroughput } from './throughput';

const PARTS: Record<string, () => Promise<object>> = {
  speed: measureSpeed,
  cost: measureCost,
  memory: measureMemory,
  growth: measureGrowth,
  expiry: measureExpiry,
  throughput: measureThroughput,
  reconcile: measureReconcile,
  'catch-up': measureCatchUp,
};

/** The upper limit of each figure, by the figure's key or a prefix of that key. */
const TARGETS: Record<string, number> = {
  coldVsFloor: 0.75,
  firstReplyCpuVsFloor: 0.5,
  warmVsFloor: 1.05,
  idleVsFloor: 1.1,
  coldVsUsual: 0.58,
  warmVsUsual: 0.7,
  'callsBeforeReply.new': 2,
  'callsBeforeReply.duplicate': 1,
  'callsBeforeReply.forgery': 0,
  dollarsPerMillionAllIn: 11,
  peakMemoryMb: 200,
  'reconcile.csv100000.vsBatchGets': 2,
  'reconcile.csv100000.peakMb': 400,
  'reconcile.xlsx100000.vsBatchGets': 2,
  'reconcile.xlsx100000.peakMb': 400,
};

function rowsOf(value: unknown, key = ''): string[][] {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    return Object.entries(value).flatMap(([name, member]) => rowsOf(member, key ? `${key}.${name}` : name));
  }
  const [, target] = Object.entries(TARGETS).find(([name]) => key.startsWith(name)) ?? [];
  return [[key, [value].flat().join(' → '), compareWithTarget(value, target)]];
}

function compareWithTarget(value: unknown, target: number | undefined): string {
  if (target === undefined) return '';
  return Number(value) <= target ? `meets ${target}` : `MISSES ${target}`;
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({ options: { json: { type: 'boolean' } }, allowPositionals: true });
  if (positionals.some((name) => !(name in PARTS))) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

  const figures = {
    machine: `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
  };
  for (const [name, measure] of Object.entries(PARTS)) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    console.error(`Measuring ${name}…`);
    Object.assign(figures, await measure());
  }
  const json = JSON.stringify(figures, (_, value: unknown) =>
    typeof value === 'number' ? Number(value.toPrecision(3)) : value,
  );
  console.log(values.json ? json : aligned(rowsOf(JSON.parse(json))).join('\n'));
}

main().then(
  () => process.exit(),
  (error: unknown) => {
    console.error(error);
    process.exit(1);
  },
);
