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

/** `booked` is the amount in the provider's books. It is in `bookedCurrency`, which may not be the buyer's currency. */
export const AMOUNT_COLUMNS = [...TOTALS, 'amount', 'debit', 'credit', 'booked'] as const;
export type AmountColumn = (typeof AMOUNT_COLUMNS)[number];

export type Column =
  | (typeof OWN_COLUMNS)[number]
  | AmountColumn
  | 'bookedCurrency'
  /** This column has an id that is either the order's own or one of its aliases, such as a Stripe charge. */
  | 'alias'
  /** These two give a movement's kind, and the id of its capture, refund or dispute. */
  | 'kind'
  | 'id'
  /** These three say whether a payment was captured, and how its dispute ended. */
  | 'status'
  | 'isCaptured'
  | 'disputeStatus';

/** What one kind of row in a movements report does to an order. */
export interface MovementKind {
  readonly what: Total;
  /**
   * `reverses` takes back a whole movement, and `reduces` a part of a capture. A row with no effect adds to its total.
   */
  readonly effect?: 'reverses' | 'reduces';
  /** The columns that may have the buyer's amount. The first with an amount other than zero is used. */
  readonly amountColumns: readonly AmountColumn[];
  /** A row of this kind is readable even without the buyer's amount. */
  readonly mayLackAmount?: true;
  /** The row is a later step of a movement whose first step is in an earlier row, perhaps in another file. */
  readonly isLaterStep?: true;
}

/** The layout of one kind of report. Headers, kinds and statuses are written in lower case. */
export interface Report {
  readonly title: string;
  readonly provider?: string;
  /** A file is recognized as this report if it has all of these columns. */
  readonly requiredColumns: readonly Column[];
  /** The possible headers of each column. The first one that the file has is used. */
  readonly columns: Readonly<Partial<Record<Column, readonly string[]>>>;
  /** The meaning of each value in the `kind` column. Only a movements report has this. A null kind is skipped. */
  readonly movementKinds?: Readonly<Record<string, MovementKind | null>>;
  /** The values of `status` that mean paid and unpaid. An unpaid status takes precedence over `isCaptured`. */
  readonly statuses?: { readonly unpaid: RegExp; readonly paid: RegExp };
  /** The totals may include a released hold, a pending refund and a lost dispute's whole amount, as Stripe's do. */
  readonly countsGross?: true;
  /** Each payment has one row, under its own `alias`. A second row comes from joining exports that overlap. */
  readonly oneRowPerPayment?: true;
  /** Matches the id under which an order lists the unitemized remainder of a cumulative refund total. */
  readonly unitemizedRefundId?: RegExp;
}

/** Marks kinds of row that move no order's money, such as fees and payouts. They are separated by whitespace. */
const noMoney = (kinds: string): Record<string, null> =>
  Object.fromEntries(kinds.split(/\s+/).map((kind) => [kind, null]));

const ADYEN_KEYS = { orderId: ['psp reference'], reference: ['merchant reference'] };

const adyenSettlement: Report = {
  title: "Adyen's settlement details",
  provider: 'adyen',
  requiredColumns: ['orderId', 'kind', 'currency', 'debit', 'credit'],
  columns: {
    ...ADYEN_KEYS,
    kind: ['type'],
    id: ['modification reference'],
    currency: ['gross currency'],
    debit: ['gross debit (gc)'],
    credit: ['gross credit (gc)'],
  },
  movementKinds: {
    settled: { what: 'captured', amountColumns: ['credit'] },
    refunded: { what: 'refunded', amountColumns: ['debit'] },
    refundedreversed: { what: 'refunded', effect: 'reverses', amountColumns: ['credit'] },
    chargeback: { what: 'chargedBack', amountColumns: ['debit'] },
    secondchargeback: { what: 'chargedBack', amountColumns: ['debit'] },
    chargebackreversed: { what: 'chargedBack', effect: 'reverses', amountColumns: ['credit'] },
    ...noMoney(
      'fee merchantpayout balancetransfer depositcorrection invoicededuction misccosts paymentcost settlecost',
    ),
  },
};

// Adyen's `Main Amount` is the buyer's amount only on a `SentFor…` row. On any later row it may have been converted, or
// have had fees deducted.
const SENT = { amountColumns: ['amount', 'booked'] } as const;
const LATER = { amountColumns: ['amount'], mayLackAmount: true } as const;

const adyenAccounting: Report = {
  title: "Adyen's payment accounting",
  provider: 'adyen',
  requiredColumns: ['orderId', 'kind', 'currency', 'amount'],
  columns: {
    ...ADYEN_KEYS,
    kind: ['record type'],
    id: ['modification psp reference'],
    currency: ['payment currency'],
    amount: ['captured (pc)'],
    bookedCurrency: ['main currency'],
    booked: ['main amount'],
  },
  movementKinds: {
    sentforsettle: { what: 'captured', ...SENT },
    settled: { what: 'captured', isLaterStep: true, ...LATER },
    settledexternally: { what: 'captured', isLaterStep: true, ...LATER },
    capturefailed: { what: 'captured', effect: 'reverses', ...LATER },
    sentforrefund: { what: 'refunded', ...SENT },
    refunded: { what: 'refunded', isLaterStep: true, ...LATER },
    refundedexternally: { what: 'refunded', isLaterStep: true, ...LATER },
    refundfailed: { what: 'refunded', effect: 'reverses', ...LATER },
    refundedreversed: { what: 'refunded', effect: 'reverses', ...LATER },
    chargeback: { what: 'chargedBack', ...LATER },
    secondchargeback: { what: 'chargedBack', ...LATER },
    chargebackreversed: { what: 'chargedBack', effect: 'reverses', ...LATER },
    ...noMoney('received authorised refused error cancelled expired fee misccosts paymentcost merchantpayout'),
  },
};

/** Stripe's `customer_facing_amount` is an optional column. Without it, `gross` is used. */
const BUYER_AMOUNT = { amountColumns: ['amount', 'booked'] } as const;

const stripeBalance: Report = {
  title: "Stripe's itemized balance change",
  provider: 'stripe',
  requiredColumns: ['kind', 'booked', 'bookedCurrency'],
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
  movementKinds: {
    charge: { what: 'captured', ...BUYER_AMOUNT },
    partial_capture_reversal: { what: 'captured', effect: 'reduces', ...BUYER_AMOUNT },
    charge_failure: { what: 'captured', effect: 'reverses', ...BUYER_AMOUNT },
    refund: { what: 'refunded', ...BUYER_AMOUNT },
    refund_failure: { what: 'refunded', effect: 'reverses', ...BUYER_AMOUNT },
    dispute: { what: 'chargedBack', ...BUYER_AMOUNT },
    dispute_reversal: { what: 'chargedBack', effect: 'reverses', ...BUYER_AMOUNT },
    ...noMoney(`fee network_cost tax payout payout_reversal transfer transfer_reversal platform_earning
      platform_earning_refund risk_reserved_funds contribution financing_paydown financing_paydown_reversal`),
  },
  // The remainder is listed under the charge's id.
  unitemizedRefundId: /^(ch|py)_/,
};

const stripePayments: Report = {
  title: "Stripe's Payments export",
  provider: 'stripe',
  requiredColumns: ['alias', 'captured', 'refunded', 'currency', 'status'],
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
  countsGross: true,
  oneRowPerPayment: true,
};

export const REPORTS = [adyenSettlement, adyenAccounting, stripeBalance, stripePayments];

/**
 * Gives the layout of any other table of totals. `userHeaders` has the headers from `--column`, where an empty header
 * leaves its column out. Every other column is looked for under its own name.
 */
export function ownTable(userHeaders: ReadonlyMap<Column, string>): Report {
  const keyColumns: Column[] = ['orderId', 'reference'];
  // If the user has chosen one key column, a column that happens to have the other key's name is ignored.
  const userChoseKey = keyColumns.some((column) => userHeaders.get(column));
  const defaults = OWN_COLUMNS.filter((column) => !(userChoseKey && keyColumns.includes(column)));
  const headers = new Map([...defaults.map((column) => [column, column.toLowerCase()] as const), ...userHeaders]);
  return {
    title: 'a table of totals',
    requiredColumns: [...userHeaders].flatMap(([column, header]) => (header ? column : [])),
    columns: Object.fromEntries([...headers].map(([column, header]) => [column, header ? [header] : []])),
  };
}
