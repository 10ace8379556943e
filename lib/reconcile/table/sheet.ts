/** A workbook's numbers are numbers, and a `bigint` where they have more digits than a spreadsheet keeps. */
export type Cell = string | number | bigint;

export interface Row {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  readonly cells: readonly Cell[];
  /** It has a stray quote, or the file stops in it without a line end. */
  readonly rough?: boolean;
}

/** One way to see a file as a table: a sheet of a workbook, or a text in one encoding with one separator. */
export interface Sheet {
  /** For the summary, as in `windows-1252, separated by ;`. */
  readonly title: string;
  /** Only in a workbook. */
  readonly name?: string;
  readonly separator?: string;
  /** The first rows, among which the header is. */
  readonly head: readonly Row[];
  /** It can be called once. */
  forEachRow(visit: (row: Row) => void): void;
}

export const HEAD_ROWS = 100;

export const LIMITS = { rows: 1_000_000, megabytes: 400, unpackedMegabytes: 300 };
