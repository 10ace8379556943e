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
import { heldOf, listHeld } from '../sources/held';
import type { Deployment } from '../stack/deployment';

export interface HeldCopy extends HeldSummary {
  /** False unless an event in the log is known to have its content, so that its money has counted. */
  readonly logged: boolean;
  readonly orderIds: readonly string[];
}

/** What is to be erased of one source. */
interface Sought {
  readonly source: string;
  readonly events: readonly StoredEvent[];
  readonly orderId: string | undefined;
}

type Content = Pick<HeldCopy, 'logged' | 'orderIds'> & { readonly suspect?: boolean };

/** The held deliveries that are copies of these events, or name the order. */
export async function heldCopies(deployment: Deployment, sought: Sought): Promise<HeldCopy[]> {
  const { events, orderId } = sought;
  const source = deployment.sources.get(sought.source);
  const names = events.flatMap(({ id, sharesIdWith = id, orderIds }) => [sharesIdWith, ...orderIds]);
  const tagged = taggedWith([...names, ...(orderId === undefined ? [] : [orderId])], source);
  const listed = await take(listHeld(deployment, { source: sought.source }, ALL));
  // Without the source, nobody can say that the tags were made by its last rules.
  const candidates = listed.filter(({ entry }) => !source || tagged(entry) !== false);
  const copies = await mapLimited(candidates, 10, async (summary) => {
    const held = await getHeld(heldOf(deployment), summary);
    if (!held) return [];
    const body = { bytes: held.body, charset: held.charset };
    const { suspect, ...content } = source
      ? await read(deployment, source, body, sought)
      : readWithoutSource(summary, body, sought);
    return content.logged || suspect || content.orderIds.some((named) => named === orderId)
      ? { ...summary, ...content }
      : [];
  });
  return copies.flat();
}

/** It is a copy where the verification function would call it a duplicate. */
async function read(deployment: Deployment, source: Source, body: Body, { events }: Sought): Promise<Content> {
  const event = normalize(source, body);
  const bodyId = idOfBody(source, body);
  const sure = !source.provider.unprovenIdPath || event.outcome === 'logged';
  const verdicts = await mapLimited(events, 1, async (stored) => {
    if (isSameBody(stored, body, bodyId) || (sure && stored.id === event.id)) return true;
    if (sure || (stored.sharesIdWith ?? stored.id) !== event.id) return false;
    return (await compare(source, stored, { ...event, bodyId }, deployment)) === 'same';
  });
  return { logged: verdicts.includes(true), orderIds: event.orders.map(({ orderId }) => orderId) };
}

/** The rules have gone with the source. What is left is the tags, and to look for the order's id in any place. */
function readWithoutSource({ entry }: HeldSummary, body: Body, { source, events, orderId }: Sought): Content {
  const bodyId = idOfBody({ name: source }, body);
  const isTagged = (name: string): boolean | undefined => taggedWith([name], undefined)(entry);
  const named = orderId !== undefined && (isTagged(orderId) || mentions(body, orderId));
  return {
    // Where ids may not be unique, one that has an event's id and another body may be its retry, or other money.
    logged: events.some((stored) => isSameBody(stored, body, bodyId) || (!stored.bodyId && isTagged(stored.id))),
    suspect: events.some(({ id, sharesIdWith = id }) => isTagged(sharesIdWith)),
    orderIds: named ? [orderId] : [],
  };
}

function isSameBody(stored: StoredEvent, { bytes }: Body, bodyId: string): boolean {
  return [stored.id, stored.bodyId].includes(bodyId) || (!stored.erasedAt && bodyOf(stored).bytes.equals(bytes));
}

/** Whether any value in the body is this text. */
export function mentions({ bytes, charset }: Body, text: string): boolean {
  const has = (field: Field): boolean => orNull(() => field.text()) === text || field.children().some(has);
  return has(new Field(orNull(() => parseJson(decodeText(bytes, charset)))?.value));
}
