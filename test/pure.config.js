const base = require('../jest.config');

// The tests that import the sources, and need no build, no server and no other process.
module.exports = {
  ...base,
  rootDir: '..',
  testMatch: ['<rootDir>/test/{domain,parsing,runtime,providers,aws}/*.test.ts', '<rootDir>/test/*/steps.test.ts'],
  testPathIgnorePatterns: ['shapes.test.ts'],
  // Trying every value in every field of every sample is slow, and left to `npm test`.
  testNamePattern: '^(?!.*with any value in any field)',
};
