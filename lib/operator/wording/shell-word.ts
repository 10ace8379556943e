/** This matches text that no shell expands, and that no command takes for a flag. */
const SAFE_IN_QUOTES = /^[\p{L}\p{N}_./][\p{L}\p{M}\p{N}_.:/+=#@() -]*$/u;
const NEEDS_QUOTES = /[ #@()]/;

/**
 * Prepares untrusted text, such as an order id, for a suggested command, so that every shell takes it for one word.
 * If the text is not safe in every shell, this returns the placeholder, and the operator types the value.
 */
export function shellWord(text: string, placeholder: string): string {
  if (!SAFE_IN_QUOTES.test(text)) return placeholder;
  return NEEDS_QUOTES.test(text) ? `"${text}"` : text;
}
