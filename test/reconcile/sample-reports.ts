// These functions build each report's rows, with the columns that its provider lists. A movement is [order, kind, id,
// amount].

export const csv = (rows, separator = ',') => rows.map((cells) => `${cells.join(separator)}\r\n`).join('');

const CREDITS = ['Settled', 'RefundedReversed', 'ChargebackReversed'];

export const settlement = (...rows) => [
  [
    'Psp Reference',
    'Type',
    'Modification Reference',
    'Gross Currency',
    'Gross Debit (GC)',
    'Gross Credit (GC)',
    'Net Credit (NC)',
  ],
  ...rows.map(([order, type, id, amount]) => [
    order,
    type,
    id,
    'EUR',
    ...(CREDITS.includes(type) ? ['', amount] : [amount, '']),
    '.11',
  ]),
];

export const accounting = (...rows) => [
  [
    'Psp Reference',
    'Record Type',
    'Modification Psp Reference',
    'Main Currency',
    'Main Amount',
    'Payment Currency',
    'Captured (PC)',
  ],
  ...rows.map(([order, type, id, amount]) => [order, type, id, 'EUR', '987.65', 'EUR', amount]),
];

export const balance = (...rows) => [
  [
    'payment_intent_id',
    'reporting_category',
    'source_id',
    'currency',
    'gross',
    'customer_facing_currency',
    'customer_facing_amount',
  ],
  ...rows.map(([order, category, id, amount]) => [order, category, id, 'gbp', '987.65', 'eur', amount]),
];

/**
 * A row is [charge, amount, refunded, status, intent, disputed, the dispute's status]. Without an intent, the export
 * has the default columns.
 */
export function payments(...rows) {
  const header = ['id', 'Amount', 'Amount Refunded', 'Status', 'PaymentIntent ID', 'Disputed Amount', 'Dispute Status'];
  return [
    ['Currency', 'Captured', ...header.slice(0, rows[0].length)],
    ...rows.map((cells) => ['eur', String(cells[3] !== 'Canceled'), ...cells]),
  ];
}
