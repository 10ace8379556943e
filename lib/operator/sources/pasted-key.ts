/** The signs that extra characters were copied along with a key, each with its warning. No warning quotes the key. */
const SIGNS: readonly [RegExp, string][] = [
  [/^\s*["'`\p{Pi}\p{Pf}„]|["'`\p{Pi}\p{Pf}][\s,;]*$/u, 'has quotes around it'],
  [/^\s|\s$/, 'starts or ends with a space'],
  [/[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}]|(?! )\p{Z}/u, 'has an invisible character in it'],
  // This does not match a key in base64, which has its = signs only at the end.
  [/^\s*(export\s+)?[a-z_][\w.-]*\s*=\s*[^=\s]/i, 'starts like NAME='],
];

/** Says what is odd about a key, or returns undefined. An odd key may still be right: only its provider knows. */
export function pasteWarningFor(key: string): string | undefined {
  const signs = SIGNS.filter(([pattern]) => pattern.test(key)).map(([, description]) => description);
  return signs.length > 0 ? `${signs.join(' and ')}, which counts as part of it` : undefined;
}
