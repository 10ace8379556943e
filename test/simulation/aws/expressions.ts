import { matchesExprFilter } from 'dynalite/db';
import { validateExpressions } from 'dynalite/validations';
import { invalid } from './errors';

// dynalite parses and evaluates the expressions. Parsing is slow, so each distinct text is parsed only once.

const parsed = new Map();

function parse(input) {
  const { ExpressionAttributeNames: names = {}, ExpressionAttributeValues: values = {} } = input;
  const texts = [input.UpdateExpression, input.ConditionExpression, input.KeyConditionExpression];
  const wording = `${texts} ${input.ProjectionExpression} ${Object.values(names)} ${Object.keys(values)}`;
  let request = parsed.get(wording);
  if (request) return request;
  request = structuredClone(input);
  const fault = validateExpressions(request);
  if (fault) throw invalid(fault);
  // The parsed trees refer to these same objects, so marking each with its name lets `bound` put in a later request's
  // values.
  for (const [name, value] of Object.entries(request.ExpressionAttributeValues ?? {})) value.placeholder = name;
  parsed.set(wording, request);
  return request;
}

function bound(node, values) {
  if (node.placeholder) return values[node.placeholder];
  return node.args ? { type: node.type, name: node.name, args: node.args.map((arg) => bound(arg, values)) } : node;
}

/** Returns functions that evaluate the expressions of one request. */
export function expressionsOf(input) {
  const { _condition, _updates, _keyCondition, _projection } = parse(input);
  const values = input.ExpressionAttributeValues;
  return {
    meetsCondition: (item = {}) => !_condition || matchesExprFilter(item, bound(_condition.expression, values)),
    updated(item) {
      const next = { ...item };
      for (const { type, path, val } of _updates.sections) {
        if (path.length > 1 || !(type === 'remove' || (type === 'set' && val.placeholder)))
          throw new Error(`the simulation cannot ${input.UpdateExpression}`);
        next[path[0]] = val && values[val.placeholder];
      }
      const kept = {};
      for (const name in next) if (next[name]) kept[name] = next[name];
      return kept;
    },
    /** Returns each key condition as `[attribute, operator, ...strings]`. */
    keyConditions() {
      const tree = bound(_keyCondition.expression, values);
      return (tree.type === 'and' ? tree.args : [tree]).map(({ type, name, args: [[attribute], ...operands] }) => [
        attribute,
        name ?? type,
        ...operands.map(({ S }) => S),
      ]);
    },
    projected: (item) => (_projection ? only(_projection.paths.flat(), item) : item),
  };
}

export function only(attributes, item) {
  const part = {};
  for (const name of attributes) if (item[name]) part[name] = item[name];
  return part;
}
