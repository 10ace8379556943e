import { csvCell } from './csv';
import { aligned, print, printJson, say } from './terminal';

export interface Format {
  readonly json?: boolean;
  readonly csv?: boolean;
  /** Whether to write the CSV in the form that Excel opens correctly. */
  readonly excel?: boolean;
}

/** The form that one kind of row takes in JSON, in a table and in CSV. */
export interface Layout<T> {
  readonly json: (row: T) => unknown;
  /** The columns of the table that people read, by heading. */
  readonly table: Readonly<Record<string, (row: T) => string>>;
  /** The table's columns that are left out if they are empty or zero in every row. */
  readonly ifAny?: readonly string[];
  /** The names of the CSV columns. Only a command that has `--csv` needs `csvHeader` and `csv`. */
  readonly csvHeader?: readonly string[];
  /** The columns of `csvHeader` that have payhook's own numbers or booleans. */
  readonly numeric?: readonly string[];
  readonly csv?: (row: T) => (string | null)[][];
}

const ROWS_AT_ONCE = 500;
/** This matches a cell that is empty or zero, such as `-` or `0.00 EUR, 0 JPY`. */
const EMPTY_OR_ZERO = /^(-|(0(\.0+)? [A-Z0-9]+(, )?)*)$/;

/** Writes rows in the chosen format, over as many calls as it takes, with one header. */
export class Listing<T> {
  private headerWritten = false;
  private readonly widths: number[] = [];

  constructor(
    private readonly layout: Layout<T>,
    private readonly format: Format,
  ) {}

  async write(rows: readonly T[]): Promise<void> {
    const { json, csv } = this.layout;
    if (this.format.json) {
      for (const row of rows) await printJson(json(row));
    } else if (this.format.csv && csv) {
      await this.writeCsv(rows.flatMap(csv));
    } else if (rows.length > 0) {
      await this.writeTable(rows);
    }
  }

  /** Writes up to `limit` rows of a stream, and says so if the stream has none or has more. */
  async writeUpTo(stream: AsyncIterable<T>, limit: number, noun: string): Promise<void> {
    // A table with optional columns is written in one piece, because any row may need one of those columns.
    const isTable = !this.format.json && !this.format.csv;
    const needsAllRows = isTable && this.layout.ifAny !== undefined;
    let rows: T[] = [];
    let count = 0;
    for await (const row of stream) {
      count++;
      if (count > limit) break;
      rows.push(row);
      if (needsAllRows || rows.length < ROWS_AT_ONCE) continue;
      await this.write(rows);
      rows = [];
    }
    await this.write(rows);
    if (count === 0) say(`No ${noun} found.`);
    if (count > limit) say(`There are more ${noun} than these ${limit}. Use --limit or --all.`);
  }

  private async writeTable(rows: readonly T[]): Promise<void> {
    const { table, ifAny: optional = [] } = this.layout;
    const columns = Object.entries(table).filter(
      ([heading, cellOf]) => !optional.includes(heading) || rows.some((row) => !EMPTY_OR_ZERO.test(cellOf(row))),
    );
    const header = this.headerOnce(columns.map(([heading]) => heading));
    const cells = rows.map((row) => columns.map(([, cellOf]) => cellOf(row)));
    await print(aligned([...header, ...cells], this.widths).join('\n'));
  }

  private async writeCsv(rows: readonly (readonly (string | null)[])[]): Promise<void> {
    const { csvHeader = [], numeric = [] } = this.layout;
    const { excel } = this.format;
    // Without the byte-order mark, Excel reads the file in the machine's legacy code page.
    const byteOrderMark = excel ? '\uFEFF' : '';
    const carriageReturn = excel ? '\r' : '';
    for (const names of this.headerOnce(csvHeader)) await print(byteOrderMark + names.join() + carriageReturn);
    for (const row of rows) {
      const cells = row.map((value, i) => csvCell(value, { excel, numeric: numeric.includes(csvHeader[i] ?? '') }));
      await print(cells.join() + carriageReturn);
    }
  }

  /** Returns the header as one row on the first call, and no row on later calls. */
  private headerOnce(names: readonly string[]): (readonly string[])[] {
    if (this.headerWritten) return [];
    this.headerWritten = true;
    return [names];
  }
}
