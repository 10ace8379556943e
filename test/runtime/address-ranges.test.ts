import { inRanges } from '../../lambda/runtime/address-ranges';

test.each([
  ['192.0.2.255', true],
  ['192.0.3.0', false],
  ['::ffff:192.0.2.1', true],
  ['198.51.100.7', true],
  ['198.51.100.8', false],
  ['2001:DB8:0:ffff::1', true],
  ['2001:db8:1::1', false],
  ['not an address', false],
])('the check of %j against the allowed ranges gives %s', (address, allowed) => {
  expect(inRanges(address, ['192.0.2.0/24', '198.51.100.7', '2001:db8::/48'])).toBe(allowed);
});
