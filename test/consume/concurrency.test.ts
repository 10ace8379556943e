import { eventually } from '../support/built';
import { ebp, eximpe } from '../support/payloads';
import { on, useStack } from '../support/test-stack';

const stack = useStack();

test('forty events of one order all count when they are consumed concurrently', async () => {
  const bodies = Array.from({ length: 40 }, (_, n) => eximpe.refunded([eximpe.entry('busy', `R${n}`, n + 1)], n));
  await Promise.all(bodies.map((body) => stack.post('eximpe', body)));
  await stack.drained();
  expect(await stack.events({ status: 'applied' })).toHaveLength(40);
  expect((await stack.order('eximpe', 'busy')).totals.INR.refunded).toBe('820.00');
});

/** Pauses the next write of an order, and returns a function that lets the write continue. */
async function pauseNextOrderWrite(start) {
  let release;
  stack.intercept = on('consume', 'UpdateItem', (call) => {
    if (release || !call.input.Key.order) return undefined;
    return new Promise((resolve) => {
      release = () => resolve(undefined);
    });
  });
  const { id } = await start();
  await eventually(() => release);
  return () => {
    release();
    return stack.processed(id);
  };
}

test('a slow consumer does not overwrite a newer state', async () => {
  const finish = await pauseNextOrderWrite(() => stack.post('ebp', ebp.captured('slow', '900', 1)));
  await stack.deliver('ebp', ebp.refunded('slow', 100, 2));
  await finish();
  expect(await stack.order('ebp', 'slow')).toMatchObject({ status: 'partially_refunded', version: 1 });
});

test('a slow consumer does not overwrite the state even if the faster one found nothing to change', async () => {
  const refund = eximpe.entry('undone', 'R1', 5);
  await stack.deliver('eximpe', eximpe.refunded([refund], 1));
  const finish = await pauseNextOrderWrite(() => stack.post('eximpe', eximpe.refundFailed([refund], 2)));
  await stack.deliver('eximpe', eximpe.refunded([refund], 3));
  await finish();
  expect(await stack.order('eximpe', 'undone')).toMatchObject({ status: 'refunded', version: 1 });
});

test('a consumer that loses the write to one with older facts folds the order again', async () => {
  const finishFirst = await pauseNextOrderWrite(() => stack.post('ebp', ebp.refunded('beaten', 100, 1)));
  const finishSecond = await pauseNextOrderWrite(() => stack.post('ebp', ebp.refunded('beaten', 200, 2)));
  await finishFirst();
  await finishSecond();
  expect(await stack.order('ebp', 'beaten')).toMatchObject({ totals: { EUR: { refunded: '3.00' } }, version: 2 });
});
