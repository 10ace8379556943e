/** The columns of a table of totals, by the names that `--column` takes. */
export const OWN_COLUMNS = [
  'orderId',
  'reference',
  'source',
  'currency',
  'captured',
  'refunded',
  'chargedBack',
] as const;
export const TOTALS = ['captured', 'refunded', 'chargedBack'] as const;
export type Total = (typeof TOTALS)[number];

/** `booked` is in `bookedCurrency`, which need not be the buyer's. */
export const AMOUNT_COLUMNS = [...TOTALS, 'amount', 'debit', 'credit', 'booked'] as const;
export type AmountColumn = (typeof AMOUNT_COLUMNS)[number];

export type Column =
  | (typeof OWN_COLUMNS)[number]
  | AmountColumn
  | 'bookedCurrency'
  /** An id that is the order's own or one of its aliases. */
  | 'alias'
  /** Of a movement: its kind, and the id of its capture, refund or dispute. */
  | 'kind'
  | 'id'
  /** Of a payment: whether its amount was taken, and how its dispute ended. */
  | 'status'
  | 'isCaptured'
  | 'disputeStatus';

export interface Kind {
  readonly what: Total;
  /** `undoes` takes back a whole movement, and `lessens` a part of a capture. */
  readonly effect?: 'undoes' | 'lessens';
  /** The first of these that is filled has the buyer's amount. */
  readonly from: readonly AmountColumn[];
  /** The report may not give the buyer's amount. */
  readonly mayLackAmount?: true;
  /** A later step of a movement that an earlier row, perhaps of another file, has told of. */
  readonly repeats?: true;
}

/** Headers and words are in lower case. */
export interface Report {
  readonly title: string;
  readonly provider?: string;
  /** It is known by having all of these. */
  readonly needs: readonly Column[];
  /** The first of the headers that the file has. */
  readonly columns: Readonly<Partial<Record<Column, readonly string[]>>>;
  /** Only where the rows are movements. Null is a kind that is no order's money. */
  readonly kinds?: Readonly<Record<string, Kind | null>>;
  /** Of `status`: those under which the amount was not taken, whatever `isCaptured` says, and those under which it was. */
  readonly statuses?: { readonly unpaid: RegExp; readonly paid: RegExp };
  /** Its totals count as the provider does: with a released hold, a pending refund, and a lost dispute's whole amount. */
  readonly gross?: true;
  /** Each payment has one row, under its own `alias`. A second comes from joining exports that overlap. */
  readonly oneRowEach?: true;
  /** The ids under which an order lists what only a running total has told of. */
  readonly runningTotals?: RegExp;
}

const noMoney = (kinds: string): Record<string, null> =>
  Object.fromEntries(kinds.split(/\s+/).map((kind) => [kind, null]));

const ADYEN = { orderId: ['psp reference'], reference: ['merchant reference'] };

const adyenSettlement: Report = {
  title: "Adyen's settlement details",
  provider: 'adyen',
  needs: ['orderId', 'kind', 'currency', 'debit', 'credit'],
  columns: {
    ...ADYEN,
    kind: ['type'],
    id: ['modification reference'],
    currency: ['gross currency'],
    debit: ['gross debit (gc)'],
    credit: ['gross credit (gc)'],
  },
  kinds: {
    settled: { what: 'captured', from: ['credit'] },
    refunded: { what: 'refunded', from: ['debit'] },
    refundedreversed: { what: 'refunded', effect: 'undoes', from: ['credit'] },
    chargeback: { what: 'chargedBack', from: ['debit'] },
    secondchargeback: { what: 'chargedBack', from: ['debit'] },
    chargebackreversed: { what: 'chargedBack', effect: 'undoes', from: ['credit'] },
    ...noMoney(
      'fee merchantpayout balancetransfer depositcorrection invoicededuction misccosts paymentcost settlecost',
    ),
  },
};

/** On any later row, `Main Amount` may be converted or less fees. */
const [SENT, LATER] = [{ from: ['amount', 'booked'] }, { from: ['amount'], mayLackAmount: true }] as const;

const adyenAccounting: Report = {
  title: "Adyen's payment accounting",
  provider: 'adyen',
  needs: ['orderId', 'kind', 'currency', 'amount'],
  columns: {
    ...ADYEN,
    kind: ['record type'],
    id: ['modification psp reference'],
    currency: ['payment currency'],
    amount: ['captured (pc)'],
    bookedCurrency: ['main currency'],
    booked: ['main amount'],
  },
  kinds: {
    sentforsettle: { what: 'captured', ...SENT },
    settled: { what: 'captured', repeats: true, ...LATER },
    settledexternally: { what: 'captured', repeats: true, ...LATER },
    capturefailed: { what: 'captured', effect: 'undoes', ...LATER },
    sentforrefund: { what: 'refunded', ...SENT },
    refunded: { what: 'refunded', repeats: true, ...LATER },
    refundedexternally: { what: 'refunded', repeats: true, ...LATER },
    refundfailed: { what: 'refunded', effect: 'undoes', ...LATER },
    refundedreversed: { what: 'refunded', effect: 'undoes', ...LATER },
    chargeback: { what: 'chargedBack', ...LATER },
    secondchargeback: { what: 'chargedBack', ...LATER },
    chargebackreversed: { what: 'chargedBack', effect: 'undoes', ...LATER },
    ...noMoney('received authorised refused error cancelled expired fee misccosts paymentcost merchantpayout'),
  },
};

const BUYERS = { from: ['amount', 'booked'] } as const;

const stripeBalance: Report = {
  title: "Stripe's itemized balance change",
  provider: 'stripe',
  needs: ['kind', 'booked', 'bookedCurrency'],
  columns: {
    orderId: ['payment_intent_id'],
    alias: ['charge_id', 'source_id'],
    reference: ['payment_metadata[order_id]'],
    kind: ['reporting_category'],
    id: ['source_id'],
    currency: ['customer_facing_currency'],
    amount: ['customer_facing_amount'],
    bookedCurrency: ['currency'],
    booked: ['gross'],
  },
  kinds: {
    charge: { what: 'captured', ...BUYERS },
    partial_capture_reversal: { what: 'captured', effect: 'lessens', ...BUYERS },
    charge_failure: { what: 'captured', effect: 'undoes', ...BUYERS },
    refund: { what: 'refunded', ...BUYERS },
    refund_failure: { what: 'refunded', effect: 'undoes', ...BUYERS },
    dispute: { what: 'chargedBack', ...BUYERS },
    dispute_reversal: { what: 'chargedBack', effect: 'undoes', ...BUYERS },
    ...noMoney(`fee network_cost tax payout payout_reversal transfer transfer_reversal platform_earning
      platform_earning_refund risk_reserved_funds contribution financing_paydown financing_paydown_reversal`),
  },
  runningTotals: /^(ch|py)_/,
};

const stripePayments: Report = {
  title: "Stripe's Payments export",
  provider: 'stripe',
  needs: ['alias', 'captured', 'refunded', 'currency', 'status'],
  columns: {
    orderId: ['paymentintent id'],
    alias: ['id'],
    reference: ['order_id (metadata)', 'client reference id'],
    currency: ['currency'],
    captured: ['amount'],
    refunded: ['amount refunded'],
    chargedBack: ['disputed amount'],
    status: ['status'],
    isCaptured: ['captured'],
    disputeStatus: ['dispute status'],
  },
  statuses: {
    unpaid: /^(failed|cancell?ed|uncaptured|pending|processing|incomplete|blocked|expired|requires)/,
    paid: /^(paid|succeeded|(partial(ly)?.)?refund|dispute)/,
  },
  gross: true,
  oneRowEach: true,
};

export const REPORTS = [adyenSettlement, adyenAccounting, stripeBalance, stripePayments];

/** Any other table of totals. `named` has the headers that `--column` gave, and an empty one leaves its column out. */
export function ownTable(named: ReadonlyMap<Column, string>): Report {
  const keys: Column[] = ['orderId', 'reference'];
  // Where a person has named the key, a column that happens to have the other key's name is not taken for it.
  const unnamed = OWN_COLUMNS.filter((name) => !(keys.includes(name) && keys.some((key) => named.get(key))));
  const headers = new Map([...unnamed.map((name) => [name, name.toLowerCase()] as const), ...named]);
  return {
    title: 'a table of totals',
    needs: [...named].flatMap(([name, header]) => (header ? name : [])),
    columns: Object.fromEntries([...headers].map(([name, header]) => [name, header ? [header] : []])),
  };
}
