import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { built, native, ROOT, scratch } from '../../support/built';

const { bundleDirectory } = built('lib/package-files');
const { DefaultStackSynthesizer } = native('aws-cdk-lib');

const BUCKET = DefaultStackSynthesizer.DEFAULT_FILE_ASSETS_BUCKET_NAME.replace(
  /\$\{Qualifier\}/,
  DefaultStackSynthesizer.DEFAULT_QUALIFIER,
);

/** Builds a cloud assembly of a template in test/released. The released bundles are not kept, so it uses today's. */
export function releasedAssembly(file, storeUrl) {
  const kept = readFileSync(join(ROOT, 'test/released', file), 'utf8');
  const template = JSON.parse(kept.replaceAll('https://shop.example/hooks', storeUrl));
  // The template is an asset, as `cdk synth` makes it, because one over 50 KB can only be deployed from the bucket.
  const files = {
    template: {
      source: { path: 'template.json', packaging: 'file' },
      destinations: { here: { bucketName: BUCKET, objectKey: 'template.json' } },
    },
  };
  for (const [logicalId, { Type, Properties }] of Object.entries(template.Resources)) {
    // MiniStack rejects metric math.
    if (Type === 'AWS::CloudWatch::Alarm' && Properties.Metrics) delete template.Resources[logicalId];
    if (Type !== 'AWS::Lambda::Function') continue;
    const name = /^Payhook([A-Z][a-z]+)/.exec(logicalId)[1].toLowerCase();
    const { S3Bucket, S3Key } = Properties.Code;
    files[S3Key.replace('.zip', '')] = {
      source: { path: bundleDirectory(name), packaging: 'zip' },
      destinations: { here: { bucketName: S3Bucket['Fn::Sub'], objectKey: S3Key } },
    };
  }

  const artifacts = {
    assets: { type: 'cdk:asset-manifest', properties: { file: 'assets.json' } },
    Payhook: {
      type: 'aws:cloudformation:stack',
      environment: 'aws://unknown-account/unknown-region',
      properties: { templateFile: 'template.json', stackTemplateAssetObjectUrl: `s3://${BUCKET}/template.json` },
      dependencies: ['assets'],
    },
  };
  const version = '36.0.0';
  const folder = scratch();
  for (const [name, json] of Object.entries({ template, assets: { version, files }, manifest: { version, artifacts } }))
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(json));
  return folder;
}
