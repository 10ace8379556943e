import { isUtf8 } from 'node:buffer';
import { Unreadable } from './unreadable';

/** Java and Python use these names for encodings that `TextDecoder` knows by other names. */
const CHARSET_SYNONYMS = new Map([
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

/**
 * Decodes a body. The bytes are signed and the declared charset is not, so the charset is used only if the bytes are
 * neither UTF-16 nor valid UTF-8.
 */
export function decodeText(bytes: Buffer, declared: string | null): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return decodeAs(utf16, bytes);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\uFEFF/, '');
  if (!declared) throw new Unreadable('the body is not valid UTF-8, and its content type names no charset');
  return decodeAs(CHARSET_SYNONYMS.get(declared) ?? declared, bytes);
}

/** Whether the bytes can be decoded only with a declared charset. */
export function needsCharset(bytes: Buffer): boolean {
  return !utf16Of(bytes) && !isUtf8(bytes);
}

/** Detects UTF-16 by a byte-order mark or by a zero byte, since JSON starts with an ASCII character. */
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

/** Shortens text to at most `length` UTF-16 units. The result never contains half of a surrogate pair. */
export function clip(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).toWellFormed();
}
