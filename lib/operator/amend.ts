import { randomUUID } from 'node:crypto';
import { send } from '../../lambda/aws/client/queue';
import { addOnce } from '../../lambda/aws/log/event-log';
import { messageAbout } from '../../lambda/aws/log/event-message';
import { getSweeperState } from '../../lambda/aws/log/sweeper-state';
import { getFacts, getOrderItem } from '../../lambda/aws/orders/order-store';
import { amendmentBody, readAmendment } from '../../lambda/domain/amendment';
import { type AmendmentFact, factsOfEvents, ofKind } from '../../lambda/domain/fact';
import type { OrderKey } from '../../lambda/domain/order';
import { isNewerThan0_2 } from '../../lambda/domain/stored-forms';
import { UserError } from '../user-error';
import { type Deployment, requireUpgraded } from './deployment';
import { untilProcessed } from './events';
import { orderWithTimeline } from './orders';
import { changeOf, type Wish } from './wishes';

const WAIT_SECONDS = 60;

/** Checks the wish against the order, stores it as an event, and returns that event's id once it is applied. */
export async function amend(
  deployment: Deployment,
  key: OrderKey,
  wish: Wish,
  { by, note }: { readonly by: string; readonly note: string },
): Promise<string> {
  // Its consumer would refuse the event.
  requireUpgraded(deployment);
  const order = await orderWithTimeline(deployment, key);
  const facts = factsOfEvents(await getFacts(deployment.orders, key));
  const sequence = Math.max(0, ...ofKind(facts, 'amendment').map((earlier) => earlier.sequence)) + 1;
  const at = new Date().toISOString();
  const { changedAt = at } = (await getOrderItem(deployment.orders, key)) ?? {};
  const change = changeOf(wish, { order, changedAt }, facts);
  const fact: AmendmentFact = { kind: 'amendment', at, amount: null, currency: null, ...change, sequence, by, note };
  // A consumer of 0.2 would apply it to no effect. Only a later sweeper records the sources.
  if (isNewerThan0_2(fact) && !(await getSweeperState(deployment.log)).sources)
    throw new UserError(
      `An older payhook deployed ${deployment.title}. Run \`cdk deploy\` to upgrade it, and wait a minute.`,
    );

  const bytes = amendmentBody(key, fact);
  const event = readAmendment(bytes);
  const receipt = { body: { bytes, charset: null }, receivedAt: at, requestId: randomUUID(), real: false };
  await addOnce(deployment.log, event, { ...receipt, amendment: true });
  // It is in the log now. An error here would have the person make it twice, and the sweeper queues it anyway.
  await send(deployment.queue, messageAbout(event)).catch(() => {});
  const { status } = (await untilProcessed(deployment, event.id, WAIT_SECONDS)) ?? {};
  if (status === 'applied') return event.id;
  throw new UserError(
    `The amendment is stored as event ${event.id}, but is still ${status}. Do not repeat it: run \`payhook doctor\`.`,
  );
}
