import type { Body, NormalizedEvent } from '../../../lambda/domain/event';
import { highest } from '../../../lambda/domain/ranking';
import { Field } from '../../../lambda/parsing/field';
import { parseJson } from '../../../lambda/parsing/json';
import { clip, decodeText } from '../../../lambda/parsing/text';
import { orNull } from '../../../lambda/parsing/unreadable';
import { failedConditions, follow } from '../../../lambda/providers/kit/described';
import type { Description } from '../../../lambda/providers/kit/description';

/** What a description's author should know of how it met this body. */
export function explainReading(description: Description, { bytes, charset }: Body, event: NormalizedEvent): string[] {
  const json = orNull(() => parseJson(decodeText(bytes, charset)));
  if (!json) return [];
  const root = new Field(json.value);
  const costs = { id: 'only an identical body is a retry', time: 'nothing says which of two notices is the later' };
  const warnings = (['id', 'time'] as const)
    .filter((name) => description[name] && orNull(() => follow(root, description[name]).text()) === null)
    .map((name) => `Warning: the ${name} path ${description[name]} leads nowhere in this body, so ${costs[name]}.`);
  return [...warnings, ...(event.outcome === 'logged' ? whyLogged(description, root) : [])];
}

function whyLogged({ rules = [], type }: Description, root: Field): string[] {
  const tried = rules.map((rule, place) => ({ rule, place, failed: failedConditions(rule, root) }));
  // A rule for this type of event is nearer than any for another.
  const nearest = highest(tried, ({ rule, place, failed }) => [
    Number(failed.length === 0),
    Number(![type].flat().some((path) => failed.includes(path))),
    Object.keys(rule.when).length - failed.length,
    -failed.length,
    -place,
  ]);
  if (!nearest) return ['It is logged because the description has no rules.'];
  const { rule, place, failed } = nearest;
  const name = `rules[${place}] (${rule.effect})`;
  if (failed.length === 0)
    return rule.effect === 'processing'
      ? [`${name} matches, but counts only where the source has "processing": true.`]
      : [];
  return failed.map((path) => {
    const found = root.at(path).plain;
    const has = found === null ? 'has nothing there' : `has ${clip(found, 80)}`;
    return `No rule matches. The nearest, ${name}, wants ${path} to be ${[rule.when[path]].flat().join(' or ')}, and the body ${has}.`;
  });
}
