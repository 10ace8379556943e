import { type Parsed, parseScaled } from '../domain/money';
import { MAX_ID_BYTES } from '../domain/order';
import { childPath, type Json, JsonNumber, REPEATED } from './json';
import { parseTime } from './parse-time';
import { clip } from './text';
import { Unreadable } from './unreadable';

const MAX_WORD_LENGTH = 128;

/**
 * A value in a body, with its path. Its methods accept any spelling that has one meaning. For anything else they throw
 * an `Unreadable` that gives the path.
 */
export class Field {
  constructor(
    readonly value: Json | undefined,
    readonly path = '',
  ) {}

  /** A missing, null or blank value means that the provider did not give the field. */
  get absent(): boolean {
    return this.value == null || (typeof this.value === 'string' && this.value.trim() === '');
  }

  refuse(cause: string): never {
    throw new Unreadable(`${clip(this.path, 120) || 'the body'} ${cause}`);
  }

  /** Returns a member of this object. The member is absent if this field is not an object. */
  get(key: string): Field {
    return new Field(this.value instanceof Map ? this.value.get(key) : undefined, childPath(this.path, key));
  }

  /** Returns the field at a dotted path, such as `data.items.0.id`. */
  at(path: string): Field {
    return path.split('.').reduce<Field>((field, step) => {
      if (!Array.isArray(field.value) || !/^\d+$/.test(step)) return field.get(step);
      return new Field(field.value[Number(step)], childPath(field.path, Number(step)));
    }, this);
  }

  /**
   * Returns the first of these fields that the provider gave. If it gave none, this returns the first, so that an error
   * has that path.
   */
  firstOf(...paths: readonly string[]): Field {
    const fields = paths.map((path) => this.at(path));
    return fields.find(({ absent }) => !absent) ?? fields[0] ?? this;
  }

  /** The text, number or boolean, trimmed and in upper case. It is null for any other kind of value. */
  get plain(): string | null {
    const text = this.value instanceof JsonNumber ? this.value.literal : this.value;
    return typeof text === 'string' || typeof text === 'boolean' ? String(text).trim().toUpperCase() : null;
  }

  /** Looks this word up in a table, in any letter case. The field is unreadable if the table does not have the word. */
  among<T>(table: Readonly<Record<string, T>>, what: string): T {
    const word = this.word();
    const entry = Object.entries(table).find(([name]) => name.toUpperCase() === word);
    return entry ? entry[1] : this.refuse(`is not ${what} we know`);
  }

  /** This field if the provider gave it, or else null. It is used as in `field.optional?.time(zone)`. */
  get optional(): Field | null {
    return this.absent ? null : this;
  }

  object(): Field {
    return this.present() instanceof Map ? this : this.refuse('is not a JSON object');
  }

  /** Returns the entries of a batch. A single object counts as a batch of one. */
  entries(): Field[] {
    const value = this.present();
    if (value instanceof Map) return [this];
    return Array.isArray(value) ? this.children() : this.refuse('is neither a list nor an object');
  }

  children(): Field[] {
    if (!(this.value instanceof Map || Array.isArray(this.value))) return [];
    return [...this.value.entries()].map(([step, child]) => new Field(child, childPath(this.path, step)));
  }

  text(): string {
    const value = this.present();
    if (value instanceof JsonNumber) return value.literal;
    return typeof value === 'string' ? value : this.refuse('is neither text nor a number');
  }

  /** Reads an id exactly as written, with no trimming and no change of case. */
  id(): string {
    const id = this.text();
    if (Buffer.byteLength(id) > MAX_ID_BYTES) this.refuse(`is longer than ${MAX_ID_BYTES} bytes`);
    // UTF-8 turns every lone surrogate into the same character, so two such ids could collide in a table's key.
    return id.isWellFormed() ? id : this.refuse('is not valid Unicode');
  }

  /** Reads an event type, a status or a currency, trimmed and in upper case. */
  word(): string {
    const word = this.text().trim().toUpperCase().toWellFormed();
    return word.length > MAX_WORD_LENGTH ? this.refuse(`is longer than ${MAX_WORD_LENGTH} characters`) : word;
  }

  time(timeZone: string): string {
    return this.parsed(parseTime(this.text().trim(), timeZone));
  }

  /** Returns the number times ten to the power `shift`. The result must be a whole number and not negative. */
  scaled(shift: number): bigint {
    return this.parsed(parseScaled(this.text().trim(), shift));
  }

  /** Refuses the first repeated key at or below this field, outside the values in `except`. */
  refuseRepeats(except?: ReadonlySet<Json | undefined>): void {
    if (this.value === REPEATED) this.present();
    if (!except?.has(this.value)) for (const child of this.children()) child.refuseRepeats(except);
  }

  private present(): Json | undefined {
    if (this.value === REPEATED) this.refuse('is a repeated key with two values');
    return this.absent ? this.refuse('is missing') : this.value;
  }

  private parsed<T>(result: Parsed<T>): T {
    return 'problem' in result ? this.refuse(result.problem) : result.value;
  }
}
