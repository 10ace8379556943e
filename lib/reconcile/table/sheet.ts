/** A text file's cells are strings. A workbook's number is a `number`, or a `bigint` if it has more than 15 digits. */
export type Cell = string | number | bigint;

export interface Row {
  /** The line of the file on which the row starts, from 1. */
  readonly line: number;
  readonly cells: readonly Cell[];
  /** The row has an unbalanced quote, or the file ends in this row without a line end. */
  readonly mayBeDamaged?: boolean;
}

/** One way to read a file as a table: a sheet of a workbook, or a text in one encoding with one separator. */
export interface Sheet {
  /** A description for the summary, as in `windows-1252 with semicolons`. */
  readonly title: string;
  /** The sheet's name, which only a workbook has. */
  readonly name?: string;
  /** The character between cells, which only a text file has. */
  readonly separator?: string;
  /** The first rows, in which the header is looked for. */
  readonly head: readonly Row[];
  /** Visits every row. It can be called only once, because a workbook frees each row that has been visited. */
  forEachRow(visit: (row: Row) => void): void;
}

export const HEAD_ROWS = 100;

export const LIMITS = { rows: 1_000_000, megabytes: 400, unpackedMegabytes: 300 };
