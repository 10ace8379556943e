import type { Body, NormalizedEvent } from '../../../lambda/domain/event';
import { highest } from '../../../lambda/domain/ranking';
import { Field } from '../../../lambda/parsing/field';
import { parseJson } from '../../../lambda/parsing/json';
import { clip, decodeText } from '../../../lambda/parsing/text';
import { orNull } from '../../../lambda/parsing/unreadable';
import { failedConditions, fieldAt } from '../../../lambda/providers/kit/described';
import type { Description } from '../../../lambda/providers/kit/description';

/** The consequence for a source if its description's path to that field finds nothing. */
const IF_MISSING = { id: 'only an identical body is a retry', time: 'nothing says which of two events is the later' };

/** Returns hints for a description's author: which paths find nothing in this body, and why no rule applied to it. */
export function explainReading(description: Description, { bytes, charset }: Body, event: NormalizedEvent): string[] {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  if (!json) return [];
  const root = new Field(json.value);
  const hints: string[] = [];
  for (const name of ['id', 'time'] as const) {
    const path = description[name];
    if (!path) continue;
    const value = orNull(() => fieldAt(root, path).text());
    if (value === null)
      hints.push(`Warning: the ${name} path ${path} leads nowhere in this body, so ${IF_MISSING[name]}.`);
  }
  if (event.outcome === 'logged') hints.push(...whyLogged(description, root));
  return hints;
}

/** Explains why an event is only logged, by the rule that comes nearest to matching it. */
function whyLogged({ rules = [], type }: Description, root: Field): string[] {
  const typePaths = [type].flat();
  const tried = rules.map((rule, index) => ({ rule, index, failed: failedConditions(rule, root) }));
  const nearest = highest(tried, ({ rule, index, failed }) => {
    const matches = failed.length === 0;
    const isForThisType = !typePaths.some((path) => failed.includes(path));
    const conditionsMet = Object.keys(rule.when).length - failed.length;
    // Each criterion breaks the ties of the one before it. The last two prefer fewer failures and the earlier rule.
    return [Number(matches), Number(isForThisType), conditionsMet, -failed.length, -index];
  });
  if (!nearest) return ['It is logged because the description has no rules.'];

  const { rule, index, failed } = nearest;
  const name = `rules[${index}] (${rule.effect})`;
  if (failed.length === 0 && rule.effect === 'processing')
    return [`${name} matches, but counts only where the source has "processing": true.`];
  return failed.map((path) => {
    const wanted = [rule.when[path]].flat().join(' or ');
    const found = root.at(path).plain;
    const has = found === null ? 'has nothing there' : `has ${clip(found, 80)}`;
    return `No rule matches. The nearest, ${name}, wants ${path} to be ${wanted}, and the body ${has}.`;
  });
}
