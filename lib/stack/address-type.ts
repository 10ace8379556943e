import { Annotations } from 'aws-cdk-lib';
import { IpAddressType } from 'aws-cdk-lib/aws-apigatewayv2';
import type { Construct } from 'constructs';
import { parseRange } from '../../lambda/runtime/address-ranges';
import type { PayhookProps } from '../config/config';

/**
 * An API is IPv4 only unless it asks for both. Given both, a provider may move to IPv6 and fall out of a list that
 * has only IPv4 addresses, so the API asks only where every list is ready for that.
 */
export function addressTypeOf(scope: Construct, { sources = {} }: PayhookProps): IpAddressType | undefined {
  const listed = Object.entries(sources).filter(([, { allowedIps }]) => allowedIps);
  const ipv4Only = listed.filter(([, { allowedIps }]) => !allowedIps?.some((ip) => parseRange(ip)?.family === 'ipv6'));
  if (ipv4Only.length === listed.length) return undefined;
  if (ipv4Only.length === 0) return IpAddressType.DUAL_STACK;
  Annotations.of(scope).addWarningV2(
    'payhook:ipv6-cannot-match',
    `No IPv6 address in allowedIps can match: the API stays IPv4 only, for the sake of ${ipv4Only.map(([name]) => name).join(', ')}. ` +
      'Add an IPv6 range to every allowedIps. For a provider that has none, ::/128 matches nobody.',
  );
  return undefined;
}
