import { deflateSync, inflateSync } from 'node:zlib';
import type { Description } from '../lambda/providers/kit/description';

export type StackOutput =
  | 'events table'
  | 'orders table'
  | 'held table'
  | 'verify function'
  | 'event queue'
  | 'dead-letter queue'
  | 'shards'
  | 'notify queue'
  | 'notify dead-letter queue'
  | 'body retention days'
  | 'notify function'
  | 'notify secret';
export type SourceOutput = 'webhook URL' | 'secret' | 'settings';

export interface Output {
  readonly Description?: string;
  readonly OutputValue?: string;
}

/** The command line finds outputs by their descriptions, because their names depend on where the construct is. */
export function describeOutput(...[what, source]: [StackOutput] | [SourceOutput | 'providers part', string]): string {
  return source === undefined ? `payhook ${what}` : `payhook ${what} of ${source}`;
}

export function sourcesIn(outputs: readonly Output[]): string[] {
  const prefix = describeOutput('webhook URL', '');
  return outputs
    .flatMap(({ Description = '' }) => (Description.startsWith(prefix) ? Description.slice(prefix.length) : []))
    .sort();
}

type Descriptions = Readonly<Record<string, Description>>;

/** Compresses the descriptions and cuts them into parts, because a stack has few outputs and each is short. */
export function packDescriptions(descriptions: Descriptions): string[] {
  if (Object.keys(descriptions).length === 0) return [];
  const packed = deflateSync(JSON.stringify(descriptions)).toString('base64');
  return packed.match(/.{1,1000}/g) ?? [];
}

export function descriptionsIn(outputs: readonly Output[]): Descriptions {
  const part = (n: number): string =>
    outputs.find((output) => output.Description === describeOutput('providers part', String(n)))?.OutputValue ?? '';
  const packed = outputs.map((_, n) => part(n)).join('');
  return packed ? JSON.parse(inflateSync(Buffer.from(packed, 'base64')).toString()) : {};
}
