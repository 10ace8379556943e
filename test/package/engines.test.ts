import { subset } from 'semver';
import { BUNDLED } from './bundled';

const { engines } = require('../../package.json');

// An install with --engine-strict checks this only for the Node that it runs on.
test('every bundled package supports every Node version that payhook supports', () => {
  expect(BUNDLED.map(([path]) => path)).toContain('node_modules/@aws-sdk/core');
  const narrower = BUNDLED.filter(([, entry]) => !subset(engines.node, entry.engines?.node ?? '*'));
  expect(narrower.map(([path, entry]) => `${path} needs Node ${entry.engines.node}`)).toEqual([]);
});
