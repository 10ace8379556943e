/** What comes along when a key is copied. No description quotes the key. */
const SIGNS: readonly [RegExp, string][] = [
  [/^\s*["'`\p{Pi}\p{Pf}„]|["'`\p{Pi}\p{Pf}][\s,;]*$/u, 'has quotes around it'],
  [/^\s|\s$/, 'starts or ends with a space'],
  [/[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}]|(?! )\p{Z}/u, 'has an invisible character in it'],
  // Base64 has its = signs only at the end.
  [/^\s*(export\s+)?[a-z_][\w.-]*\s*=\s*[^=\s]/i, 'starts like NAME='],
];

/** Says what is odd about a key, or nothing. It may be right all the same: only its provider knows. */
export function oddityOf(key: string): string | undefined {
  const signs = SIGNS.filter(([pattern]) => pattern.test(key)).map(([, description]) => description);
  return signs.length > 0 ? `${signs.join(' and ')}, which counts as part of it` : undefined;
}
