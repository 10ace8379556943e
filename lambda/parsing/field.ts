import { type Parsed, parseScaled } from '../domain/money';
import { MAX_ID_BYTES } from '../domain/order';
import { childPath, type Json, JsonNumber, REPEATED } from './json';
import { parseTime } from './parse-time';
import { clip } from './text';
import { Unreadable } from './unreadable';

const MAX_WORD_LENGTH = 128;

/** A place in a body. It reads generously, and refuses with its own path what stays ambiguous. */
export class Field {
  constructor(
    readonly value: Json | undefined,
    readonly path = '',
  ) {}

  /** Missing, null and blank all mean that the provider did not say. */
  get absent(): boolean {
    return this.value == null || (typeof this.value === 'string' && this.value.trim() === '');
  }

  refuse(cause: string): never {
    throw new Unreadable(`${clip(this.path, 120) || 'the body'} ${cause}`);
  }

  /** A member, which is absent where this is no object. */
  get(key: string): Field {
    return new Field(this.value instanceof Map ? this.value.get(key) : undefined, childPath(this.path, key));
  }

  /** What a dotted path leads to, as in `data.items.0.id`. */
  at(path: string): Field {
    return path.split('.').reduce<Field>((field, step) => {
      if (!Array.isArray(field.value) || !/^\d+$/.test(step)) return field.get(step);
      return new Field(field.value[Number(step)], childPath(field.path, Number(step)));
    }, this);
  }

  /** The first of these paths that the provider gave. Failing that the first, so that a refusal names it. */
  firstOf(...paths: readonly string[]): Field {
    const fields = paths.map((path) => this.at(path));
    return fields.find(({ absent }) => !absent) ?? fields[0] ?? this;
  }

  /** Text, a number or a truth value, as a word. Null for anything else. */
  get plain(): string | null {
    const text = this.value instanceof JsonNumber ? this.value.literal : this.value;
    return typeof text === 'string' || typeof text === 'boolean' ? String(text).trim().toUpperCase() : null;
  }

  /** What a table has under this word, in any letter case. */
  among<T>(table: Readonly<Record<string, T>>, what: string): T {
    const word = this.word();
    const [, found] =
      Object.entries(table).find(([name]) => name.toUpperCase() === word) ?? this.refuse(`is not ${what} we know`);
    return found;
  }

  /** This field where the provider gave it, else null: `field.optional?.time(zone)`. */
  get optional(): Field | null {
    return this.absent ? null : this;
  }

  object(): Field {
    return this.present() instanceof Map ? this : this.refuse('is not a JSON object');
  }

  /** The entries of a batch. A lone object is a batch of one. */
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

  /** An id, character for character. */
  id(): string {
    const id = this.text();
    if (Buffer.byteLength(id) > MAX_ID_BYTES) this.refuse(`is longer than ${MAX_ID_BYTES} bytes`);
    // In UTF-8, and so in a table's key, all lone surrogates are one and the same character.
    return id.isWellFormed() ? id : this.refuse('is not valid Unicode');
  }

  /** An event type, a status or a currency: trimmed and in upper case. */
  word(): string {
    const word = this.text().trim().toUpperCase().toWellFormed();
    return word.length > MAX_WORD_LENGTH ? this.refuse(`is longer than ${MAX_WORD_LENGTH} characters`) : word;
  }

  time(timeZone: string): string {
    return this.parsed(parseTime(this.text().trim(), timeZone));
  }

  /** The number times ten to the power `shift`, which must be a whole number and not negative. */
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
