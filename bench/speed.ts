import { statSync } from 'node:fs';
import { CreateTableCommand } from '@aws-sdk/client-dynamodb';
import { type BuildOptions, buildSync } from 'esbuild';
import type { Queue } from '../lambda/aws/client/queue';
import { DEFAULTS } from '../lib/config/config';
import { builtFile, PACKAGE_ROOT } from '../lib/package-files';
import { type Certificate, newCertificate } from './certificate';
import { apiEvent, ebpBody, newOrderId, stripeOrderBodies } from './deliveries';
import { type Bundle, inFreshProcess, inScratchFolder } from './fresh-process';
import { type Network, startNetwork } from './network';
import type { Idle, ProbeResult } from './probe';
import { purge, type Servers, withServers } from './servers';
import { median } from './statistics';

const ROUNDS = 20;
const WARM_DELIVERIES = 50;
/** The idle time is longer than the 45 s for which a key is cached, and within the tolerance of a timestamp. */
const IDLE: Idle = { idleSeconds: 120, noticesClosedConnections: true };
const HANDLERS = ['bare', 'floor', 'usual', 'payhook', 'stripe'] as const;
type Handler = (typeof HANDLERS)[number];
type Figure = 'importMs' | 'firstReplyMs' | 'firstReplyCpuMs' | 'coldMs' | 'warmMs' | 'idleMs' | 'bundleKb';
type Ratio =
  | 'coldVsFloor'
  | 'coldVsBare'
  | 'firstReplyCpuVsFloor'
  | 'warmVsFloor'
  | 'idleVsFloor'
  | 'coldVsUsual'
  | 'warmVsUsual'
  | 'stripeColdVsFloor';

export interface Speed extends Record<Ratio, number> {
  readonly handlers: Record<Handler, Record<Figure, number>>;
}

function buildBaseline(name: Exclude<Handler, 'payhook' | 'stripe'>): string {
  const shared = { absWorkingDir: PACKAGE_ROOT, bundle: true, platform: 'node', target: 'node20' } as const;
  // `usual` is built as NodejsFunction builds by default: as CommonJS, not minified, and with the runtime's own SDK.
  const how: BuildOptions =
    name === 'usual' ? { external: ['@aws-sdk/*'] } : { format: 'esm', minify: true, mainFields: ['module', 'main'] };
  const outfile = builtFile('bench', 'bundles', name === 'usual' ? 'usual.js' : `${name}.mjs`);
  buildSync({ ...shared, ...how, entryPoints: [`bench/baselines/${name}.ts`], outfile });
  return outfile;
}

async function runInTurns(
  bundles: Record<Handler, Bundle>,
  queue: Queue,
  network: Network,
): Promise<Record<Handler, ProbeResult[]>> {
  const runs: Record<Handler, ProbeResult[]> = { bare: [], floor: [], usual: [], payhook: [], stripe: [] };
  // Round 0 warms the servers and is not counted. Each handler has each place in a round equally often.
  for (let round = 0; round <= ROUNDS; round++) {
    const turn = round % HANDLERS.length;
    for (const name of [...HANDLERS.slice(turn), ...HANDLERS.slice(0, turn)]) {
      const delivery = (): object =>
        name === 'stripe'
          ? apiEvent('stripe', stripeOrderBodies(newOrderId())[0] ?? '')
          : apiEvent('ebp', ebpBody('CAPTURED'));
      const events = [...Array.from({ length: 1 + WARM_DELIVERIES }, delivery), IDLE, delivery()];
      const run = await inFreshProcess(bundles[name], events, { whileIdle: () => network.kill('closed') });
      if (round > 0) runs[name].push(run);
      await purge(queue);
    }
  }
  return runs;
}

function figuresOf(runs: readonly ProbeResult[], { file }: Bundle): Record<Figure, number> {
  const firstReply = ({ milliseconds: [first = 0] }: ProbeResult): number => first;
  return {
    importMs: median(runs.map(({ importMs }) => importMs)),
    firstReplyMs: median(runs.map(firstReply)),
    firstReplyCpuMs: median(runs.map(({ firstReplyCpuMs }) => firstReplyCpuMs)),
    coldMs: median(runs.map((run) => run.importMs + firstReply(run))),
    warmMs: median(runs.flatMap(({ milliseconds }) => milliseconds.slice(1, -1))),
    idleMs: median(runs.flatMap(({ milliseconds }) => milliseconds.slice(-1))),
    bundleKb: statSync(file).size / 1000,
  };
}

async function measure({ deployment, definition, endpoints }: Servers, certificate: Certificate): Promise<Speed> {
  await deployment.log.client.send(
    new CreateTableCommand({
      TableName: 'Idempotency',
      KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
      AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
      BillingMode: 'PAY_PER_REQUEST',
    }),
  );
  const network = await startNetwork(endpoints, certificate);
  const payhook = definition('verify', network.endpoints);
  const environment = {
    ...payhook.environment,
    NODE_EXTRA_CA_CERTS: certificate.certFile,
    SECRET: deployment.sources.get('ebp')?.secretId ?? '',
    IDEMPOTENCY_TABLE: 'Idempotency',
  };
  const byHandler = <T>(make: (name: Handler) => T): Record<Handler, T> =>
    Object.fromEntries(HANDLERS.map((name) => [name, make(name)])) as Record<Handler, T>;
  // The handler `stripe` has Stripe as its only source, and the other handlers have the default sources.
  const { stripe, ...defaultSources } = JSON.parse(payhook.environment.SOURCES ?? '') as Record<string, unknown>;
  const bundles = byHandler((name) => ({
    file: name === 'payhook' || name === 'stripe' ? payhook.file : buildBaseline(name),
    environment: { ...environment, SOURCES: JSON.stringify(name === 'stripe' ? { stripe } : defaultSources) },
  }));
  const runs = await runInTurns(bundles, deployment.queue, network).finally(network.close);

  const handlers = byHandler((name) => figuresOf(runs[name], bundles[name]));
  const ratio = (figure: Figure, baseline: Handler): number => handlers.payhook[figure] / handlers[baseline][figure];
  return {
    handlers,
    coldVsFloor: ratio('coldMs', 'floor'),
    coldVsBare: ratio('coldMs', 'bare'),
    firstReplyCpuVsFloor: ratio('firstReplyCpuMs', 'floor'),
    warmVsFloor: ratio('warmMs', 'floor'),
    idleVsFloor: ratio('idleMs', 'floor'),
    coldVsUsual: ratio('coldMs', 'usual'),
    warmVsUsual: ratio('warmMs', 'usual'),
    stripeColdVsFloor: handlers.stripe.coldMs / handlers.floor.coldMs,
  };
}

export function measureSpeed(): Promise<Speed> {
  return inScratchFolder((folder) =>
    withServers({ sources: { ...DEFAULTS.sources, stripe: { provider: 'stripe' } } }, (servers) =>
      measure(servers, newCertificate(folder)),
    ),
  );
}
