import { isUtf8 } from 'node:buffer';
import { Unreadable } from './unreadable';

/** References that Java and Python give to encodings which `TextDecoder` knows by another. */
const CHARSET_ALIASES = new Map([
  ['cp949', 'euc-kr'],
  ['ms949', 'euc-kr'],
  ['x-windows-949', 'euc-kr'],
  ['euckr', 'euc-kr'],
  ['cp932', 'shift_jis'],
  ['latin-1', 'latin1'],
]);

export function charsetOf(contentType: string | undefined): string | null {
  return /;\s*charset\s*=\s*"?([\w.:-]{1,40})/i.exec(contentType ?? '')?.[1]?.toLowerCase() ?? null;
}

/** Decodes a body. The bytes are signed and the declared charset is not, so the bytes have the first word. */
export function decodeText(bytes: Buffer, declared: string | null): string {
  const wide = utf16Of(bytes);
  if (wide) return decodeAs(wide, bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\uFEFF/, '');
  if (!declared) throw new Unreadable('the body is not valid UTF-8, and its content type names no charset');
  return decodeAs(CHARSET_ALIASES.get(declared) ?? declared, bytes);
}

/** Whether only a declared charset can say how the bytes are read. */
export function needsCharset(bytes: Buffer): boolean {
  return !utf16Of(bytes) && !isUtf8(bytes);
}

/** JSON starts with an ASCII character, so UTF-16 shows itself by a byte-order mark or a zero byte. */
function utf16Of([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

function decodeAs(charset: string, bytes: Buffer): string {
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    // Streaming avoids a shortcut in some Node versions that reads windows-1252 as ISO 8859-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    const known = (error as Error).name !== 'RangeError';
    throw new Unreadable(known ? `the body is not valid ${charset}` : `the charset ${charset} is not one we know`);
  }
}

/** At most `length` UTF-16 units, never ending inside a character. */
export function clip(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).toWellFormed();
}
