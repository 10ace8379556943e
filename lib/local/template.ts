import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { App, AssetStaging } from 'aws-cdk-lib';
import { DEFAULT_STACK_NAME, type PayhookProps } from '../config/config';
import { PACKAGE_ROOT } from '../package-files';
import { LOCAL_CONTEXT } from '../stack/foundation';
import { PayhookStack } from '../stack/payhook-stack';
import type { Output } from '../stack-outputs';
import { LOCAL_REGION } from './client-config';

interface RawResource {
  readonly Type: string;
  readonly Properties?: unknown;
  readonly Metadata?: { readonly 'aws:asset:path'?: string };
}

interface RawTemplate {
  readonly Resources: Readonly<Record<string, RawResource>>;
  readonly Outputs: Readonly<Record<string, { readonly Description: string; readonly Value: unknown }>>;
}

export interface Resource<P> {
  readonly id: string;
  readonly properties: P;
  readonly assetPath: string | undefined;
}

export const ACCOUNT = '000000000000';

/**
 * Our own synthesized template, with references resolved to what stands in for each resource. A resource's
 * name and ARN are both its logical id, unless `bind` says otherwise.
 */
export class Template {
  private readonly bound = new Map<string, string>([
    ['AWS::Region', LOCAL_REGION],
    ['AWS::AccountId', ACCOUNT],
    ['AWS::Partition', 'aws'],
  ]);

  private constructor(private readonly raw: RawTemplate) {}

  static synthesize(config: PayhookProps, outdir: string): Template {
    rmSync(outdir, { recursive: true, force: true });
    // CDK would otherwise assume that the bundles it staged earlier in this process are still there.
    AssetStaging.clearAssetHashCache();
    // `cdk synth` validates this same template. Here validation would take most of the start-up time.
    process.env.CDK_VALIDATION = 'false';
    const { context } = require(join(PACKAGE_ROOT, 'cdk.json')) as { context: object };
    const app = new App({
      outdir,
      stackTraces: false,
      treeMetadata: false,
      context: { ...context, 'aws:cdk:enable-asset-metadata': true, [LOCAL_CONTEXT]: true },
    });
    // A domain names a host on the internet, and the local URLs must not.
    const stack = new PayhookStack(app, DEFAULT_STACK_NAME, { ...config, domain: undefined });
    return new Template(app.synth().getStackArtifact(stack.artifactId).template as RawTemplate);
  }

  /** `reference` is a logical id for `Ref`, or `id.Attribute` for `Fn::GetAtt`. */
  bind(reference: string, value: string): void {
    this.bound.set(reference, value);
  }

  ref(id: string): string {
    return this.bound.get(id) ?? id;
  }

  /** Returns the resources of one type. `P` is the shape of their properties, as CloudFormation documents it. */
  resources<P>(type: string): Resource<P>[] {
    return Object.entries(this.raw.Resources)
      .filter(([, { Type }]) => Type === type)
      .map(([id, { Properties = {}, Metadata }]) => ({
        id,
        properties: this.resolve(Properties) as P,
        assetPath: Metadata?.['aws:asset:path'],
      }));
  }

  outputs(): Output[] {
    return Object.values(this.raw.Outputs).map(({ Description, Value }) => ({
      Description,
      OutputValue: String(this.resolve(Value)),
    }));
  }

  private resolve(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((element) => this.resolve(element));
    if (typeof value !== 'object' || value === null) return value;
    const members = Object.entries(value).map(([key, member]): [string, unknown] => [key, this.resolve(member)]);
    const [name = '', argument] = members[0] ?? [];
    if (name === 'Ref') return this.ref(String(argument));
    if (name === 'Fn::GetAtt') {
      const [id, attribute] = argument as [string, string];
      return this.bound.get(`${id}.${attribute}`) ?? id;
    }
    if (name === 'Fn::Join') {
      const [separator, parts] = argument as [string, string[]];
      return parts.join(separator);
    }
    if (name === 'Fn::Split') {
      const [separator, text] = argument as [string, string];
      return String(text).split(String(separator));
    }
    if (name === 'Fn::Select') {
      const [index, elements] = argument as [number, string[]];
      return elements[Number(index)];
    }
    // Fn::Sub only names the bucket of the bundles, which are read from disk instead.
    if (name.startsWith('Fn::') && name !== 'Fn::Sub') throw new Error(`the local stack cannot resolve ${name}`);
    return Object.fromEntries(members);
  }
}
