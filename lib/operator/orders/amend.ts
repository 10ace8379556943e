import { randomUUID } from 'node:crypto';
import { getFacts, getOrderItem } from '../../../lambda/aws/orders/order-store';
import { amendmentBody, readAmendment } from '../../../lambda/domain/amendment';
import type { NormalizedEvent } from '../../../lambda/domain/event';
import {
  type AmendmentFact,
  type Change,
  CREATES_ORDER_WITHOUT_REPORT,
  type Fact,
  factsOfEvents,
  ofKind,
} from '../../../lambda/domain/fact';
import type { OrderKey } from '../../../lambda/domain/order';
import { isNewerThan0_2, isNewerThan0_3 } from '../../../lambda/domain/stored-forms';
import { append } from '../../../lambda/shared/append';
import { UserError } from '../../user-error';
import { untilProcessed } from '../events/events';
import { type Deployment, requireFormat2, requireFormat3, requireFormat4 } from '../stack/deployment';
import { type AmendmentRequest, changeOf } from './amendment-request';
import { orderWithTimeline } from './orders';

const WAIT_SECONDS = 60;

type Author = Pick<AmendmentFact, 'by' | 'note' | 'file' | 'reference'>;

interface Amendment {
  readonly event: NormalizedEvent;
  readonly bytes: Buffer;
}

/** Checks the request against the order and stores it as an event. Returns that event's id once it is applied. */
export async function amend(
  deployment: Deployment,
  key: OrderKey,
  request: AmendmentRequest,
  author: Author,
): Promise<string> {
  // The consumer of version 0.1 would refuse the event.
  requireFormat2(deployment);
  const order = await orderWithTimeline(deployment, key);
  const facts = factsOfEvents(await getFacts(deployment.orders, key));
  const { changedAt = new Date().toISOString() } = (await getOrderItem(deployment.orders, key)) ?? {};
  // An order that `reconcile --fill` made has no provider events, at Eximbay for example, and vanishes if the fill is
  // undone. Once an operator has set one of its totals by hand, that amendment must keep the order alive.
  const existsOnlyByFill = facts.every(({ kind }) => kind === 'amendment' || kind === 'reference');
  const setsTotal = 'captured' in request || 'refunded' in request;
  const file = existsOnlyByFill && setsTotal ? { file: CREATES_ORDER_WITHOUT_REPORT } : {};
  const amendment = amendmentOf(key, [changeOf(request, { order, changedAt }, facts)], facts, { ...author, ...file });
  if (amendment.event.orders[0]?.facts.some(isNewerThan0_2)) await requireFormat3(deployment);
  if (amendment.event.orders[0]?.facts.some(isNewerThan0_3)) await requireFormat4(deployment);
  const id = await storeAmendment(deployment, amendment);
  await awaitAmendment(deployment, id);
  return id;
}

/** Builds the event of an amendment. `facts` are those that the order has so far. */
export function amendmentOf(
  key: OrderKey,
  changes: readonly Change[],
  facts: readonly Fact[],
  author: Author,
): Amendment {
  const sequence = ofKind(facts, 'amendment').reduce((last, earlier) => Math.max(last, earlier.sequence), 0) + 1;
  const common = { kind: 'amendment', at: new Date().toISOString(), amount: null, currency: null } as const;
  const bytes = amendmentBody(key, ...changes.map((change) => ({ ...common, ...change, sequence, ...author })));
  return { event: readAmendment(bytes), bytes };
}

/** Returns the id of the amendment's event. */
export async function storeAmendment(deployment: Deployment, { event, bytes }: Amendment): Promise<string> {
  const receipt = { body: { bytes, charset: null }, receivedAt: event.occurredAt ?? '', requestId: randomUUID() };
  await append({ event, receipt: { ...receipt, origin: 'amendment' } }, deployment);
  return event.id;
}

export async function awaitAmendment(deployment: Deployment, id: string): Promise<void> {
  const { status } = (await untilProcessed(deployment, id, WAIT_SECONDS)) ?? {};
  if (status === 'applied') return;
  throw new UserError(
    `The amendment is stored as event ${id}, but is still ${status}. Do not repeat it: run \`payhook doctor\`.`,
  );
}
