import { csvCell } from './csv';
import { aligned, print, printJson, say } from './terminal';

export interface Format {
  readonly json?: boolean;
  readonly csv?: boolean;
  /** CSV in the form that Excel opens right. */
  readonly excel?: boolean;
}

export interface Layout<T> {
  readonly json: (row: T) => unknown;
  /** For people, by heading. */
  readonly table: Readonly<Record<string, (row: T) => string>>;
  /** The table's columns that are left out where they are empty or zero in every row. */
  readonly ifAny?: readonly string[];
  /** These two where the command has `--csv`. */
  readonly csvHeader?: readonly string[];
  /** The columns of `csvHeader` that hold payhook's own numbers or truth values. */
  readonly numeric?: readonly string[];
  readonly csv?: (row: T) => (string | null)[][];
}

const ROWS_AT_ONCE = 500;
/** As in `-` or `0.00 EUR, 0 JPY`. */
const NOTHING = /^(-|(0(\.0+)? [A-Z0-9]+(, )?)*)$/;

/** Writes rows in the chosen format, over as many calls as it takes, with one header. */
export class Listing<T> {
  private started = false;
  private readonly widths: number[] = [];

  constructor(
    private readonly layout: Layout<T>,
    private readonly format: Format,
  ) {}

  async write(rows: readonly T[]): Promise<void> {
    const { json, table, csv } = this.layout;
    if (this.format.json) {
      for (const row of rows) await printJson(json(row));
    } else if (this.format.csv && csv) {
      await this.writeCsv(rows.flatMap(csv));
    } else if (rows.length > 0) {
      const columns = Object.entries(table).filter(
        ([name, cell]) => !this.layout.ifAny?.includes(name) || rows.some((row) => !NOTHING.test(cell(row))),
      );
      const cells = rows.map((row) => columns.map(([, cell]) => cell(row)));
      await print(aligned([...this.header(columns.map(([name]) => name)), ...cells], this.widths).join('\n'));
    }
  }

  /** Writes up to `limit` rows of a stream, and says when there are none or more. */
  async writeUpTo(stream: AsyncIterable<T>, limit: number, noun: string): Promise<void> {
    // Only all the rows can tell which columns the table has.
    const whole = this.layout.ifAny && !this.format.json && !this.format.csv;
    let rows: T[] = [];
    let count = 0;
    for await (const row of stream) {
      if (++count > limit) break;
      if (rows.push(row) < ROWS_AT_ONCE || whole) continue;
      await this.write(rows);
      rows = [];
    }
    await this.write(rows);
    if (count === 0) say(`No ${noun} found.`);
    if (count > limit) say(`There are more ${noun} than these ${limit}. Use --limit or --all.`);
  }

  private async writeCsv(rows: readonly (readonly (string | null)[])[]): Promise<void> {
    const { csvHeader = [], numeric = [] } = this.layout;
    const { excel } = this.format;
    // Without the byte-order mark, Excel reads the file in the machine's legacy code page.
    const [start, end] = excel ? ['\uFEFF', '\r'] : ['', ''];
    for (const names of this.header(csvHeader)) await print(start + names.join() + end);
    for (const cells of rows)
      await print(
        cells.map((cell, i) => csvCell(cell, { excel, numeric: numeric.includes(csvHeader[i] ?? '') })).join() + end,
      );
  }

  private header(names: readonly string[]): (readonly string[])[] {
    if (this.started) return [];
    this.started = true;
    return [names];
  }
}
