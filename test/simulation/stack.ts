import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Template } from '../../lib/local/template';
import { sourcesAt } from './mistakes';

/** The seeds take turns with these configurations. */
const CONFIGS = [
  { shards: 2 },
  { shards: 2, notify: { url: 'https://store.invalid/hooks' }, bodyRetentionDays: 1 },
  { shards: 1, notify: {} },
];
const stacks = new Map();

/** Returns the resources of the real template. `stage` is `mistaken`, then `corrected`, then `removed`. */
export function stackFor(seed, stage) {
  const turn = seed % CONFIGS.length;
  const key = `${turn} ${stage}`;
  if (!stacks.has(key))
    stacks.set(key, { ...synthesize({ ...CONFIGS[turn], ...sourcesAt(stage) }), mistaken: stage === 'mistaken' });
  return stacks.get(key);
}

function synthesize(config) {
  const folder = mkdtempSync(join(tmpdir(), 'payhook-'));
  try {
    const template = Template.synthesize(config, folder);
    const outputs = template.outputs();
    function withSettings(resource) {
      const path = resolve(folder, resource.assetPath, 'settings.json');
      return { ...resource, settings: existsSync(path) ? readFileSync(path, 'utf8') : undefined };
    }
    return {
      config,
      sources: Object.keys(config.sources),
      outputs,
      output: (what) => outputs.find(({ Description }) => Description === `payhook ${what}`)?.OutputValue,
      tables: template.resources('AWS::DynamoDB::Table'),
      queues: template.resources('AWS::SQS::Queue'),
      functions: template.resources('AWS::Lambda::Function').map(withSettings),
      mappings: template.resources('AWS::Lambda::EventSourceMapping'),
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
