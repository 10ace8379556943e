/** Somebody else's text, where every shell takes it for one word of text. Any other is left for the person to fill in. */
export function shellWord(text: string, placeholder: string): string {
  if (!/^[\p{L}\p{N}_./][\p{L}\p{M}\p{N}_.:/+=#@() -]*$/u.test(text)) return placeholder;
  return /[ #@()]/.test(text) ? `"${text}"` : text;
}
