import { adyen } from '../support/more-payloads';
import { timeAt } from '../support/payloads';
import { CHARGED_BACK, DISPUTED, PAID, reader, testScenarios, withDispute } from './scenarios';

const a = adyen('o');
const d = a.dispute;
const auth = a.authorised(1);

describe('at Adyen,', () => {
  const chargeback = d('CHARGEBACK', 3, 'Undefended');

  testScenarios(reader('adyen'), [
    [
      'a chargeback that can be defended is an open dispute',
      [auth, d('NOTIFICATION_OF_CHARGEBACK', 2), chargeback],
      DISPUTED,
      withDispute('open', { providerStatus: 'CHARGEBACK', respondBy: timeAt(900), reason: '10.4' }),
    ],
    [
      'a chargeback that cannot be defended is lost, in spite of a later notification',
      [auth, d('CHARGEBACK', 3), d('NOTIFICATION_OF_CHARGEBACK', 9)],
      CHARGED_BACK,
    ],
    [
      'a reversal wins a lost chargeback, in spite of a later retry of the loss',
      [auth, d('CHARGEBACK', 3, 'Lost'), d('CHARGEBACK_REVERSED', 4), d('CHARGEBACK', 9, 'Lost')],
      PAID,
      withDispute('won'),
    ],
    [
      'a pre-arbitration reopens a won dispute, whatever the dates',
      [auth, chargeback, d('PREARBITRATION_OPEN', 5), d('CHARGEBACK_REVERSED', 9)],
      DISPUTED,
    ],
    [
      'a second chargeback loses a dispute that was won',
      [auth, chargeback, d('CHARGEBACK_REVERSED', 4), d('SECOND_CHARGEBACK', 5)],
      CHARGED_BACK,
    ],
    [
      'a pre-arbitration is won if the issuer withdraws',
      [auth, d('PREARBITRATION_OPEN', 5), d('PREARBITRATION_ISSUER_WITHDRAWN', 6, 'Won')],
      PAID,
    ],
    [
      'an arbitration overrides a pre-arbitration, whatever the dates',
      [auth, d('SCHEME_ARBITRATION', 6), d('SCHEME_ARBITRATION_WON', 7), d('PREARBITRATION_LOST', 9)],
      PAID,
    ],
    [
      'a request for information that expires closes the dispute',
      [auth, d('REQUEST_FOR_INFORMATION', 3, 'Expired'), d('REQUEST_FOR_INFORMATION', 9)],
      PAID,
      withDispute('closed'),
    ],
    [
      'a chargeback reopens a dispute whose request for information expired',
      [auth, d('REQUEST_FOR_INFORMATION', 2, 'Expired'), chargeback],
      DISPUTED,
    ],
    [
      'an answered request for information that expires closes the dispute',
      [auth, d('REQUEST_FOR_INFORMATION', 2), d('INFORMATION_SUPPLIED', 3), d('REQUEST_FOR_INFORMATION', 4, 'Expired')],
      PAID,
      withDispute('closed'),
    ],
    [
      'an answer to a request for information does not override a later stage',
      [auth, d('REQUEST_FOR_INFORMATION', 2), d('INFORMATION_SUPPLIED', 3), d('NOTIFICATION_OF_CHARGEBACK', 4)],
      DISPUTED,
      withDispute('open', { providerStatus: 'NOTIFICATION_OF_CHARGEBACK' }),
    ],
    [
      'a retry of a chargeback does not override its defence',
      [auth, chargeback, d('INFORMATION_SUPPLIED', 4), d('CHARGEBACK', 9, 'Undefended')],
      DISPUTED,
      withDispute('open', { providerStatus: 'INFORMATION_SUPPLIED' }),
    ],
    [
      'a retry of a chargeback does not override the end of the time to defend',
      [auth, chargeback, d('DISPUTE_DEFENSE_PERIOD_ENDED', 4), d('CHARGEBACK', 9, 'Undefended')],
      CHARGED_BACK,
    ],
    [
      'the end of the time to defend does not override a reversal',
      [auth, chargeback, d('CHARGEBACK_REVERSED', 5), d('DISPUTE_DEFENSE_PERIOD_ENDED', 9)],
      PAID,
    ],
    [
      'the end of the time to defend loses a pre-arbitration',
      [auth, d('CHARGEBACK_REVERSED', 4), d('PREARBITRATION_OPEN', 5), d('DISPUTE_DEFENSE_PERIOD_ENDED', 6)],
      CHARGED_BACK,
    ],
    [
      "a chargeback is won when the issuer's time runs out",
      [auth, chargeback, d('INFORMATION_SUPPLIED', 4), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 5)],
      PAID,
    ],
    [
      "a pre-arbitration is won when the issuer's time runs out",
      [auth, d('PREARBITRATION_DECLINED', 5), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 6)],
      PAID,
    ],
    [
      "the end of the issuer's time does not override a second chargeback",
      [auth, d('SECOND_CHARGEBACK', 5), d('ISSUER_RESPONSE_TIMEFRAME_EXPIRED', 9)],
      CHARGED_BACK,
    ],
    [
      'a dispute in another currency is flagged currency_mismatch',
      [auth, adyen('o', 'USD').dispute('CHARGEBACK', 3)],
      `${CHARGED_BACK}, currency_mismatch`,
    ],
  ]);
});

describe('at Adyen, a chargeback that is marked defendable', () => {
  const authorisedBy = (paymentMethod) => a.authorised(1, 10_000, { paymentMethod });
  const chargeback = (additionalData) => a.change('D')('CHARGEBACK', 3, 10_000, { additionalData });

  testScenarios(reader('adyen', { captureByMethod: { Klarna: 'manual', klarna_paynow: 'automatic' } }), [
    ['is an open dispute', [authorisedBy('visa'), chargeback({ defendable: 'true' })], DISPUTED],
    [
      'is lost if its disputeStatus says so',
      [authorisedBy('visa'), chargeback({ defendable: 'true', disputeStatus: 'Lost' })],
      CHARGED_BACK,
    ],
  ]);
});
