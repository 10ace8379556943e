import type { ProviderName } from '../lambda/providers/registry';
import type { PayhookProps } from '../lib/config/config';
import type { Template } from '../lib/local/template';
import type { FunctionName } from '../lib/package-files';
import { type Bill, billOf, type Work } from './bill';
import { apiEvent, EBP_ORDER_STEPS, ebpBody, newOrderId, stripeOrderBodies } from './deliveries';
import { inFreshProcess } from './fresh-process';
import { Meter } from './meter';
import { startProxy } from './proxy';
import { nextBatch, purge, withServers } from './servers';
import { sum } from './statistics';

const ORDERS = 100;
const SWEEPS = 100;
/** CloudWatch Logs adds this many bytes to each line. */
const LINE_OVERHEAD_BYTES = 26;
/** The usual length of each value in a line of the access log. */
const ACCESS_LOG_VALUE_BYTES = {
  requestId: 16,
  requestTime: 26,
  'identity.sourceIp': 14,
  path: 17,
  status: 3,
  responseLatency: 2,
  integrationErrorMessage: 1,
};

export interface Cost extends Bill {
  readonly callsBeforeReply: Record<'new' | 'duplicate' | 'forgery' | 'heldForgery', number>;
}

function accessLogBytes(template: Template): number {
  const [stage] = template.resources<{ AccessLogSettings: { Format: string } }>('AWS::ApiGatewayV2::Stage');
  const lengths = new Map(Object.entries(ACCESS_LOG_VALUE_BYTES));
  const line = stage?.properties.AccessLogSettings.Format.replace(/\$context\.([\w.]+)/g, (whole, name: string) =>
    'x'.repeat(lengths.get(name) ?? whole.length),
  );
  return (line?.length ?? Number.NaN) + LINE_OVERHEAD_BYTES;
}

export async function measureCost(): Promise<Cost & { stripe: Pick<Bill, 'dollars' | 'dollarsPerMillionAllIn'> }> {
  // Each event changes its order's status, which moves the order in an index and so costs the most.
  const usual = await costOf({}, 'ebp', (orderId) =>
    EBP_ORDER_STEPS.map((step, second) => ebpBody(step, orderId, second)),
  );
  const { dollars, dollarsPerMillionAllIn } = await costOf(
    { sources: { stripe: { provider: 'stripe' } } },
    'stripe',
    stripeOrderBodies,
  );
  return { ...usual, stripe: { dollars, dollarsPerMillionAllIn } };
}

function costOf(
  config: PayhookProps,
  source: ProviderName,
  bodiesOfOrder: (orderId: string) => string[],
): Promise<Cost> {
  return withServers(config, async ({ deployment, endpoints, template, definition, start }) => {
    const meter = new Meter(template);
    const proxy = await startProxy(endpoints, (call) => meter.handle(call));

    async function workOf(name: FunctionName, events: readonly object[]): Promise<Work> {
      meter.read();
      const bundle = definition(name, proxy.endpoints);
      const { milliseconds, cpuMs, log } = await inFreshProcess(bundle, events);
      const lines = log.trim().split('\n');
      const logBytes = sum(lines.map((line) => Buffer.byteLength(line) + LINE_OVERHEAD_BYTES));
      const all = { ...meter.read(), ms: sum(milliseconds), cpuMs, logBytes };
      const each = Object.fromEntries(
        Object.entries(all).map(([what, used]) => [what, used / events.length]),
      ) as typeof all;
      return { ...each, memoryMb: bundle.memoryMb };
    }

    const deliveries = Array.from({ length: ORDERS }, () => bodiesOfOrder(newOrderId()))
      .flat()
      .map((body) => apiEvent(source, body));
    const verify = await workOf('verify', deliveries);
    const batches: object[] = [];
    while (batches.length < deliveries.length) batches.push(await nextBatch(deployment.queue));
    const consume = await workOf('consume', batches);
    const sweep = await workOf(
      'sweep',
      Array.from({ length: SWEEPS }, (_, minute) => ({ time: new Date(Date.now() + minute * 60_000).toISOString() })),
    );

    const warm = start('verify', proxy.endpoints);
    async function callsFor(event: object): Promise<number> {
      meter.read();
      await warm.invoke(event);
      return meter.read().calls;
    }
    const [body = ''] = bodiesOfOrder(newOrderId());
    // The first well-formed forgery in 5 s also has the key read again.
    await callsFor(apiEvent(source, body, 'forged'));
    const callsBeforeReply = {
      new: await callsFor(apiEvent(source, body)),
      duplicate: await callsFor(apiEvent(source, body)),
      forgery: await callsFor({ ...apiEvent(source, body), headers: { 'x-webhook-signature': 'forged' } }),
      heldForgery: await callsFor(apiEvent(source, body, 'forged')),
    };
    await purge(deployment.queue);
    await proxy.close();
    return { callsBeforeReply, ...(await billOf(template, { verify, consume, sweep }, accessLogBytes(template))) };
  });
}
