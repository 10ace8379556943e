// Each scene leads a function to some of its calls, and does what a provider or a person would do if it fails.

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

/** Until it is acknowledged. */
async function deliver(trial, body) {
  const { id } = await trial.until(async () => {
    const reply = await trial.stack.post('acme', body, { key: trial.stack.key ?? ALL_KEYS.acme });
    return reply.status === 200 && reply;
  });
  trial.ids.add(id);
  return id;
}

function tell(trial, type, data) {
  trial.events++;
  return deliver(trial, bodyOf(trial, type, data));
}

const paid = (trial) => tell(trial);

async function logged(trial) {
  await tell(trial, 'payment.created');
  await paid(trial);
}

/** For what an instance does only once. */
async function cold(trial) {
  await trial.stack.fn(trial.fn).kill();
  await paid(trial);
}

/** The same money comes in another body, once the first is erased. */
async function retold(trial) {
  const { stack } = trial;
  const { id } = await stack.processed(await paid(trial));
  await erase(stack.deployment, await planErasure(stack.deployment, [id]));
  expect(await deliver(trial, bodyOf(trial, undefined, { attempt: 2 }))).toBe(id);
}

/** The provider signs with a new key before it is set, and sends again only what was not held. */
async function held(trial) {
  const { stack } = trial;
  stack.key = `key of ${trial.order}`;
  await stack.post('acme', bodyOf(trial), { key: stack.key });
  await stack.putSecret('acme', stack.key);
  // The write gets one attempt. One that is slow goes on after the reply.
  if (trial.call === 'PutItem held' && ['throttling', 'a 500'].includes(trial.name)) return cold(trial);
  await trial.until(async () => (await stack.held()).length > 0);
  trial.events++;
  return trial.until(async () => {
    await stack.readmit().catch(() => {});
    return (await stack.held()).length === 0;
  });
}

function putOff(trial) {
  trial.block('consume', 'Query orders');
  return paid(trial);
}

/** Each trial's sweeps are days after the last one's, so that all is due. */
const sweep = ({ stack, number }, minutes = 0) => stack.sweep((number + 2) * DAY_MINUTES + minutes).catch(() => {});

const leftToSweeper = (fn, call) => async (trial) => {
  trial.block(fn, call);
  await paid(trial);
  await trial.blockOver();
  await sweep(trial);
};
const unqueued = leftToSweeper('verify', 'SendMessage event');
const unannounced = leftToSweeper('consume', 'SendMessage notify');

async function disputed(trial) {
  trial.status = 'disputed';
  await trial.stack.processed(await paid(trial));
  await trial.stack.processed(await tell(trial, 'dispute.changed', { dispute: 'D1', status: 'open' }));
  await sweep(trial);
}

/** A quarantined event keeps its body, so the sweeper leaves a reminder and looks again. */
async function unexpired(trial) {
  await paid(trial);
  await trial.stack.processed(await tell(trial, 'refund.made', { refund: 'R1', cents: 'unreadable' }));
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

/** Only Paddle's list has the event. A tick that dies is made up for by the next. */
async function missed(trial) {
  const { stack } = trial;
  const { log } = stack.deployment;
  await trial.until(async () => (await getCatchUpState(log, 'paddle')).from);
  await stack.putSecret('paddle', JSON.stringify({ format: 1, key: ALL_KEYS.paddle, apiKey: 'dummy' }));
  const from = minutesAgo(60);
  await recordCatchUp(log, 'paddle', { from, upTo: from });
  trial.listed.splice(0, 1, { ...paddle(trial.order).completed(1), occurred_at: minutesAgo(30) });
  trial.events++;
  const tick = () => stack.fn('catchup').invoke({});
  await tick().catch(tick);
}

/** Each function's calls, by operation and table or queue, with the scene that has the call. */
export const CALLS = {
  verify: {
    'PutItem events': paid,
    'SendMessage event': paid,
    GetSecretValue: cold,
    'GetItem events': retold,
    'GetItem orders': retold,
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
    'ChangeMessageVisibility event': putOff,
  },
  sweep: {
    'SendMessageBatch event': unqueued,
    'Query events': unqueued,
    'UpdateItem events': unqueued,
    'GetItem events': unqueued,
    'Query orders': unannounced,
    'GetItem orders': unannounced,
    'SendMessage notify': unannounced,
    'UpdateItem orders': unannounced,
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
