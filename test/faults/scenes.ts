// A scene is a scenario that makes a function perform some of its AWS calls. If a call fails, the scene does what a
// provider or an operator would do.

import { built } from '../support/built';
import { paddle } from '../support/more-payloads';
import { ALL_KEYS, timeAt } from '../support/payloads';

const { getCatchUpState, recordCatchUp } = built('lambda/aws/log/catch-up-state');
const { recordExpiry } = built('lambda/aws/log/sweeper-state');
const { erase, planErasure } = built('lib/operator/erase/erase');
const { redeliver } = built('lib/operator/stack/notifications');

const DAY_MINUTES = 1440;
const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString();

function bodyOf({ order }, type = 'payment.captured', data = {}) {
  return {
    type,
    created: timeAt(1),
    data: { order, payment: `pay-${order}`, cents: 10_000, currency: 'EUR', ...data },
  };
}

/** Posts the body until it is acknowledged, and returns the event's id. */
async function deliver(trial, body) {
  const { id } = await trial.until(async () => {
    const reply = await trial.stack.post('acme', body, { key: trial.stack.key ?? ALL_KEYS.acme });
    return reply.status === 200 && reply;
  });
  trial.ids.add(id);
  return id;
}

function deliverNew(trial, type, data) {
  trial.events++;
  return deliver(trial, bodyOf(trial, type, data));
}

const paid = (trial) => deliverNew(trial);

async function logged(trial) {
  await deliverNew(trial, 'payment.created');
  await paid(trial);
}

/** Forces a cold start, to reach the calls that an instance makes only once. */
async function cold(trial) {
  await trial.stack.fn(trial.fn).kill();
  await paid(trial);
}

/** The provider reports the same money in another body, after the first body is erased. */
async function resentAfterErasure(trial) {
  const { stack } = trial;
  const { id } = await stack.processed(await paid(trial));
  await erase(stack.deployment, await planErasure(stack.deployment, [id]));
  expect(await deliver(trial, bodyOf(trial, undefined, { attempt: 2 }))).toBe(id);
}

/** The provider signs with a new key before that key is set. It sends the delivery again only if it was not held. */
async function held(trial) {
  const { stack } = trial;
  stack.key = `key of ${trial.order}`;
  await stack.post('acme', bodyOf(trial), { key: stack.key });
  await stack.putSecret('acme', stack.key);
  // The write of a held delivery is tried only once. A slow write continues after the reply.
  if (trial.call === 'PutItem held' && ['throttling', 'a 500'].includes(trial.name)) return cold(trial);
  await trial.until(async () => (await stack.held()).length > 0);
  trial.events++;
  return trial.until(async () => {
    await stack.readmit().catch(() => {});
    return (await stack.held()).length === 0;
  });
}

function retriedLater(trial) {
  trial.block('consume', 'Query orders');
  return paid(trial);
}

/** Each trial's sweeps are days after the last one's, so that everything is due. */
const sweep = ({ stack, number }, minutes = 0) => stack.sweep((number + 2) * DAY_MINUTES + minutes).catch(() => {});

const leftToSweeper = (fn, call) => async (trial) => {
  trial.block(fn, call);
  await paid(trial);
  await trial.blockOver();
  await sweep(trial);
};
const unqueued = leftToSweeper('verify', 'SendMessage event');
const unnotified = leftToSweeper('consume', 'SendMessage notify');

async function disputed(trial) {
  trial.status = 'disputed';
  await trial.stack.processed(await paid(trial));
  await trial.stack.processed(await deliverNew(trial, 'dispute.changed', { dispute: 'D1', status: 'open' }));
  await sweep(trial);
}

/** A quarantined event keeps its body, so the sweeper leaves a reminder and looks again. */
async function unexpired(trial) {
  await paid(trial);
  await trial.stack.processed(await deliverNew(trial, 'refund.made', { refund: 'R1', cents: 'unreadable' }));
  await recordExpiry(trial.stack.deployment.log, {});
  await sweep(trial);
  await sweep(trial, 120);
}

function storeFails(trial) {
  trial.refusals.set(trial.order, 500);
  return paid(trial);
}

async function storeGone(trial) {
  trial.refusals.set(trial.order, 410);
  await paid(trial);
  await trial.faultOver();
  await trial.until(() => redeliver(trial.stack.deployment.outbox));
}

/** Only Paddle's list has the event. If a catch-up run dies, the next run makes up for it. */
async function missed(trial) {
  const { stack } = trial;
  const { log } = stack.deployment;
  await trial.until(async () => (await getCatchUpState(log, 'paddle')).from);
  await stack.putSecret('paddle', JSON.stringify({ format: 1, key: ALL_KEYS.paddle, apiKey: 'dummy' }));
  const from = minutesAgo(60);
  await recordCatchUp(log, 'paddle', { from, upTo: from });
  trial.listed.splice(0, 1, { ...paddle(trial.order).completed(1), occurred_at: minutesAgo(30) });
  trial.events++;
  const runCatchUp = () => stack.fn('catchup').invoke({});
  await runCatchUp().catch(runCatchUp);
}

/** This lists each function's calls, by operation and table or queue, with the scene that leads to the call. */
export const CALLS = {
  verify: {
    'PutItem events': paid,
    'SendMessage event': paid,
    GetSecretValue: cold,
    'GetItem events': resentAfterErasure,
    'GetItem orders': resentAfterErasure,
    'PutItem held': held,
    'GetItem held': held,
    'DeleteItem held': held,
  },
  consume: {
    'PutItem orders': paid,
    'GetItem orders': paid,
    'Query orders': paid,
    'UpdateItem orders': paid,
    'SendMessage notify': paid,
    'UpdateItem events': paid,
    'PutItem events': cold,
    'GetItem events': logged,
    'ChangeMessageVisibility event': retriedLater,
  },
  sweep: {
    'SendMessageBatch event': unqueued,
    'Query events': unqueued,
    'UpdateItem events': unqueued,
    'GetItem events': unqueued,
    'Query orders': unnotified,
    'GetItem orders': unnotified,
    'SendMessage notify': unnotified,
    'UpdateItem orders': unnotified,
    'PutItem events': unexpired,
    'BatchGetItem events': unexpired,
    'BatchGetItem orders': disputed,
  },
  notify: {
    'UpdateItem orders': paid,
    GetSecretValue: cold,
    'GetItem events': logged,
    'UpdateItem events': logged,
    'ChangeMessageVisibility notify': storeFails,
    'SendMessage dead': storeGone,
  },
  catchup: {
    'PutItem events': missed,
    'GetItem events': missed,
    GetSecretValue: missed,
    'BatchGetItem events': missed,
    'Query orders': missed,
    'SendMessage event': missed,
    'UpdateItem events': missed,
  },
};
