const base = require('../jest.config');

// These tests import the sources, and need no build, no server and no other process. In a folder whose other tests do
// need a build, such a file is named `*.pure.test.ts`.
module.exports = {
  ...base,
  rootDir: '..',
  testMatch: ['<rootDir>/test/{domain,parsing,runtime,providers,aws}/*.test.ts', '<rootDir>/test/*/*.pure.test.ts'],
  testPathIgnorePatterns: ['shapes.test.ts'],
  // Trying every value in every field of every sample is slow, and left to `npm test`.
  testNamePattern: '^(?!.*with any value in any field)',
};
