import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import writeWorkbook from 'write-excel-file/node';
import { commitRevision } from '../lambda/aws/orders/order-store';
import { foldOrder } from '../lambda/domain/fold/fold-order';
import { mapLimited } from '../lambda/runtime/concurrency';
import { DataFolder } from '../lib/local/data-folder';
import { inScratchFolder } from './fresh-process';
import { withServers } from './servers';
import { medianOf, timed } from './statistics';

const SIZES = [10_000, 100_000];
const HEADER = [
  'source',
  'orderId',
  'currency',
  'captured',
  'refunded',
  'Date',
  'Buyer',
  'E-mail',
  'Country',
  'Method',
];
/** A module that makes a process print its peak memory, in kilobytes, when it exits. */
const PRINT_PEAK_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';

interface Run {
  readonly ms: number;
  readonly mb: number;
  readonly stderr: string;
}

async function run(script: string, ...args: string[]): Promise<Run> {
  let stderr = '';
  const ms = await timed(async () => {
    ({ stderr } = await promisify(execFile)(process.execPath, [
      '--import',
      PRINT_PEAK_MEMORY,
      join(__dirname, script),
      ...args,
    ]));
  });
  return { ms, mb: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024, stderr };
}

const amountOf = (n: number): string => `${10 + (n % 990)}.50`;

/** Times the real command, in a process of its own, on a shop's export in which every row matches. */
export function measureReconcile(): Promise<object> {
  return withServers({}, ({ deployment: { orders }, endpoints, template }) =>
    inScratchFolder(async (data) => {
      new DataFolder(data).setState({
        clean: false,
        running: { pid: process.pid, endpoints, outputs: template.outputs() },
      });
      await mapLimited([...Array(Math.max(...SIZES)).keys()], 16, (n) => {
        const state = foldOrder([{ kind: 'capture', id: 'P', at: null, amount: amountOf(n), currency: 'INR' }]);
        const change = { state, version: 1, changedAt: new Date().toISOString(), notificationPending: false };
        return commitRevision(orders, { source: 'eximpe', orderId: `P${n}` }, { revision: 0, state }, change);
      });

      const figures: Record<string, object> = {};
      for (const size of SIZES) {
        const rows = Array.from({ length: size }, (_, n) => [
          ...['eximpe', `P${n}`, 'INR', Number(amountOf(n)), 0],
          ...['2026-03-09 14:05:00', `Buyer ${n}`, `buyer${n}@shop.example`, 'IN', 'card'],
        ]);
        writeFileSync(join(data, 'csv'), [HEADER, ...rows].join('\n'));
        await writeWorkbook([HEADER, ...rows]).toFile(join(data, 'xlsx'));
        // The baseline only reads the same orders in batches.
        const runBaseline = (): Promise<Run> =>
          run('baselines/batch-gets.js', endpoints.dynamodb, orders.name, String(size));
        const baselineMs = await medianOf(3, async () => (await runBaseline()).ms);
        for (const file of ['csv', 'xlsx']) {
          let peakMb = 0;
          const ms = await medianOf(3, async () => {
            const { ms, mb, stderr } = await run(
              '../bin/payhook.js',
              'reconcile',
              join(data, file),
              '--local',
              '--data',
              data,
            );
            if (!stderr.includes(`INR  ${size}`)) throw new Error(`not every row matched: ${stderr}`);
            peakMb = Math.max(peakMb, mb);
            return ms;
          });
          figures[`${file}${size}`] = { microsecondsPerRow: (1000 * ms) / size, vsBatchGets: ms / baselineMs, peakMb };
        }
      }
      return { reconcile: figures };
    }),
  );
}
