import { ALL, take } from '../../../lambda/aws/client/index-reads';
import { getHeld, type HeldSummary } from '../../../lambda/aws/held/held-deliveries';
import { bodyOf, type StoredEvent } from '../../../lambda/aws/log/event-log';
import type { Body } from '../../../lambda/domain/event';
import { Field } from '../../../lambda/parsing/field';
import { parseJson } from '../../../lambda/parsing/json';
import { decodeText } from '../../../lambda/parsing/text';
import { orNull } from '../../../lambda/parsing/unreadable';
import { idOfBody } from '../../../lambda/providers/kit/event-id';
import { normalize } from '../../../lambda/providers/kit/normalize';
import type { Source } from '../../../lambda/providers/kit/provider';
import { mapLimited } from '../../../lambda/runtime/concurrency';
import { taggedWith } from '../../../lambda/shared/held-tags';
import { compare } from '../../../lambda/shared/store-once';
import { heldTableOf, listHeld } from '../sources/held';
import type { Deployment } from '../stack/deployment';

/** A held delivery that an erasure has to remove. */
export interface HeldCopy extends HeldSummary {
  /** Whether an event in the log is known to have the same content. If so, the delivery's money has been counted. */
  readonly isInLog: boolean;
  readonly orderIds: readonly string[];
}

/** The events of one source that are to be erased, and their order if the erasure is of an order. */
interface ErasureTarget {
  readonly source: string;
  readonly events: readonly StoredEvent[];
  readonly orderId: string | undefined;
}

/** What a held delivery's body has to do with the target. */
interface Inspection extends Pick<HeldCopy, 'isInLog' | 'orderIds'> {
  /** Whether the delivery has the provider's id of one of the events. This is set only for a removed source. */
  readonly sharesEventId?: boolean;
}

/** Finds the held deliveries that are copies of the target's events, or that name its order. */
export async function heldCopies(deployment: Deployment, target: ErasureTarget): Promise<HeldCopy[]> {
  const { events, orderId } = target;
  const source = deployment.sources.get(target.source);
  const wantedIds = events.flatMap(({ id, sharesIdWith = id, orderIds }) => [sharesIdWith, ...orderIds]);
  if (orderId !== undefined) wantedIds.push(orderId);
  const hasWantedTag = taggedWith(wantedIds, source);
  const allHeld = await take(listHeld(deployment, { source: target.source }, ALL));
  // A body need not be read if its tags rule it out. For a removed source they cannot, because they may have been made
  // by other rules than the source's last.
  const candidates = source ? allHeld.filter(({ entry }) => hasWantedTag(entry) !== false) : allHeld;

  const copies = await mapLimited(candidates, 10, async (summary) => {
    const held = await getHeld(heldTableOf(deployment), summary);
    if (!held) return [];
    const body = { bytes: held.body, charset: held.charset };
    const { isInLog, orderIds, sharesEventId } = source
      ? await inspect(deployment, source, body, target)
      : inspectWithoutSource(summary, body, target);
    const namesOrder = orderId !== undefined && orderIds.includes(orderId);
    return isInLog || sharesEventId || namesOrder ? [{ ...summary, isInLog, orderIds }] : [];
  });
  return copies.flat();
}

/** A held delivery is a copy of an event if the verification function would call it a duplicate of that event. */
async function inspect(deployment: Deployment, source: Source, body: Body, target: ErasureTarget): Promise<Inspection> {
  const delivered = normalize(source, body);
  const bodyId = idOfBody(source, body);
  // The event ids of a user's description may not be unique. There the money must be the same too, if there is any.
  const idIsEnough = !source.provider.unprovenIdPath || delivered.outcome === 'logged';

  async function isCopyOf(stored: StoredEvent): Promise<boolean> {
    if (isSameBody(stored, body, bodyId)) return true;
    if (idIsEnough) return stored.id === delivered.id;
    const hasSameProviderId = (stored.sharesIdWith ?? stored.id) === delivered.id;
    if (!hasSameProviderId) return false;
    return (await compare(source, stored, { ...delivered, bodyId }, deployment)) === 'same';
  }

  const matches = await mapLimited(target.events, 1, isCopyOf);
  return { isInLog: matches.includes(true), orderIds: delivered.orders.map(({ orderId }) => orderId) };
}

/**
 * A removed source has no rules to parse the body with. So this goes by the tags, and searches the body for the order's
 * id.
 */
function inspectWithoutSource({ entry }: HeldSummary, body: Body, target: ErasureTarget): Inspection {
  const { source, events, orderId } = target;
  const bodyId = idOfBody({ name: source }, body);
  const isTagged = (id: string): boolean => taggedWith([id], undefined)(entry) === true;

  function isCopyOf(stored: StoredEvent): boolean {
    if (isSameBody(stored, body, bodyId)) return true;
    // An event has a `bodyId` only if its source's ids may not be unique. A delivery with that event's id and another
    // body may then be its retry, or may report other money.
    const idIsEnough = !stored.bodyId;
    return idIsEnough && isTagged(stored.id);
  }

  const namesOrder = orderId !== undefined && (isTagged(orderId) || mentions(body, orderId));
  return {
    isInLog: events.some(isCopyOf),
    sharesEventId: events.some(({ id, sharesIdWith = id }) => isTagged(sharesIdWith)),
    orderIds: namesOrder ? [orderId] : [],
  };
}

function isSameBody(stored: StoredEvent, { bytes }: Body, bodyId: string): boolean {
  if (stored.id === bodyId || stored.bodyId === bodyId) return true;
  return !stored.erasedAt && bodyOf(stored).bytes.equals(bytes);
}

/** Returns whether any value in the JSON body, at any depth, is exactly this text. */
export function mentions({ bytes, charset }: Body, text: string): boolean {
  function contains(field: Field): boolean {
    return orNull(() => field.text()) === text || field.children().some(contains);
  }
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  return contains(new Field(json?.value));
}
