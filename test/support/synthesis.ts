import { built, native, scratch } from './built';

const { App } = native('aws-cdk-lib');
export const { Match, Template } = native('aws-cdk-lib/assertions');

export const newApp = () => new App({ outdir: scratch(), context: require('../../cdk.json').context });

export function templateOf(config = {}, name = 'Payhook') {
  const { PayhookStack } = built('lib/stack/payhook-stack');
  return Template.fromStack(new PayhookStack(newApp(), name, config));
}

/** Returns the warnings and notes that `cdk deploy` would print. */
export function messagesOf(config) {
  const app = newApp();
  new (built('lib/stack/payhook-stack').PayhookStack)(app, 'Payhook', config);
  return app
    .synth()
    .getStackByName('Payhook')
    .messages.map(({ entry }) => entry.data);
}

export const propertiesOf = (template, type) =>
  Object.values(template.findResources(type)).map(({ Properties = {} }) => Properties);

const ACCOUNT_ARN = (service, resource) => `arn:aws:${service}:eu-west-1:111122223333:${resource}`;

export const EVERY_PROP = {
  sources: {
    shop: {
      provider: 'eximpe',
      currency: 'USD',
      timeZone: 'Asia/Kolkata',
      allowedIps: ['2001:db8::/32'],
      expectEvery: '24h',
    },
    cards: { provider: 'stripe', catchUpEvery: '1h', apiUrl: 'https://sandbox.example' },
  },
  notify: { url: 'https://shop.example/hooks' },
  holdRefused: false,
  bodyRetentionDays: 400,
  alarmEmail: 'ops@shop.example',
  domain: {
    name: 'hooks.shop.example',
    certificateArn: ACCOUNT_ARN('acm', 'certificate/0a1b2c3d-0000-4000-8000-000000000002'),
  },
  kmsKeyArn: ACCOUNT_ARN('kms', 'key/0a1b2c3d-0000-4000-8000-000000000001'),
  throttle: { rate: 7, burst: 9 },
  concurrency: { verify: 20, consume: 5, notify: 7 },
  logRetentionDays: 14,
  removalPolicy: 'destroy',
  shards: 16,
};
