import { looksLikeEvent } from '../../lambda/providers/kit/recognize-delivery';
import { acme } from '../support/acme';
import { adyen, stripe } from '../support/more-payloads';
import { ebp, eximbay, eximpe } from '../support/payloads';
import { bodyOf, sourceFor } from './scenarios';

const ofStripe = (type, object) => ({ ...stripe('').paid(1), type, data: { object } });

test.each([
  ['ebp', ebp.captured('A', 'unreadable')],
  ['eximpe', eximpe.event('MERCHANT_APPROVED', {})],
  ['eximbay', eximbay.chargeback('A')],
  ['eximbay', { type: 'payout', data: null }],
  ['stripe', ofStripe('customer.created', {})],
  ['adyen', adyen('P').authorised(1)],
  ['acme', acme('capture', 'A', 1)],
])("an unsigned event of %s is recognized as an event, and a scanner's request is not (%#)", (provider, content) => {
  const scanners = ['', 'a=1', '{}', '[]', { type: 'x', kind: 'x', eventType: 'x', event_type: 'x' }, { order_id: 1 }];
  const found = [content, ...scanners].map((each) => looksLikeEvent(sourceFor(provider), bodyOf(each)));
  expect(found).toEqual([true, ...scanners.map(() => false)]);
});
