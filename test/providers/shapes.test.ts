import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { paddleDescription } from '../../lambda/providers/paddle/paddle';
import { squareDescription } from '../../lambda/providers/square';
import { ROOT } from '../support/built';
import {
  PADDLE_ACTIONS,
  PADDLE_STATUSES,
  paddle,
  SQUARE_DISPUTE_STATES,
  STRIPE_DISPUTE_STATUSES,
  square,
  stripe,
} from '../support/more-payloads';
import { read } from '../support/reading';

test("the tests' payloads have the types of the providers' SDKs", () => {
  const tsc = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), ['--project', __dirname], { encoding: 'utf8' });
  expect(tsc).toMatchObject({ stdout: '', status: 0 });
});

const [txn, payment] = [paddle('o'), square('o')];
const PADDLE = [
  ...[txn.completed(1), txn.failed(1), txn.canceled(1)],
  ...PADDLE_ACTIONS.flatMap((action) => PADDLE_STATUSES.map((status) => txn.adjusted(1, action, status))),
];
const SQUARE = [
  ...['PENDING', 'APPROVED', 'COMPLETED', 'CANCELED', 'FAILED'].map((status) => payment.payment(1, status)),
  ...['PENDING', 'COMPLETED', 'REJECTED', 'FAILED'].map((status) => payment.refund(1, status, 1)),
  ...SQUARE_DISPUTE_STATES.map((state) => payment.dispute(1, state)),
];

test.each([
  ['Paddle', paddleDescription, PADDLE],
  ['Square', squareDescription, SQUARE],
])("each of %s's rules matches a typed payload, which has every path that the rule uses", (_, description, bodies) => {
  const at = (body, path) => path.split('.').reduce((value, step) => value?.[step], body);
  const lacking = description.rules.flatMap(({ when, effect, ...paths }) => {
    const body = bodies.find((each) =>
      Object.entries(when).every(([path, wanted]) => [wanted].flat().includes(at(each, path))),
    );
    return [description.type, description.id, description.time, ...Object.values(paths).flat()]
      .filter((path) => !['string', 'number'].includes(typeof at(body, path)))
      .map((path) => `${effect} ${path}`);
  });
  expect(lacking).toEqual([]);
});

test.each([
  ['stripe', STRIPE_DISPUTE_STATUSES.map((status) => stripe('o').dispute(1, status))],
  ['square', SQUARE],
  ['paddle', PADDLE.filter(({ data }) => ['refund', 'chargeback', 'chargeback_warning'].includes(data.action))],
])("every status that %s's SDK lists has an effect", (provider, bodies) => {
  expect(bodies.filter((body) => read(provider, body, { processing: true }).outcome !== 'applied')).toEqual([]);
});
