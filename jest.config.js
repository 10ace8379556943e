// No test may reach AWS, or pick up the credentials of whoever runs it.
for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
Object.assign(process.env, {
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
  AWS_REGION: 'us-east-1',
  AWS_CONFIG_FILE: require('node:os').devNull,
  AWS_SHARED_CREDENTIALS_FILE: require('node:os').devNull,
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
  // This zone is far from UTC, so that a test fails if a time is read in the machine's zone.
  TZ: 'America/St_Johns',
});

module.exports = {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  // The tests in these folders need a browser or a package registry, so each folder has a script of its own.
  testPathIgnorePatterns: ['<rootDir>/test/browser/', '<rootDir>/test/package/', '<rootDir>/test/deploy/'],
  testEnvironment: '<rootDir>/test/support/environment.js',
  // A global is slow to look up in Jest's sandbox, and the fold does little else.
  sandboxInjectedGlobals: ['Array', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Set', 'String'],
  testTimeout: 180_000,
  // Many tests wait for a timer. With more at once, the functions would hit their real timeouts on a small machine.
  maxWorkers: 3,
  // p-map is an ES module. Jest needs it converted.
  transform: { '\\.ts$|/node_modules/p-map/': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  transformIgnorePatterns: ['/node_modules/(?!p-map/)'],
};
