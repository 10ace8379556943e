import { Annotations, Validations } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  DomainName,
  HttpApi,
  HttpMethod,
  HttpRoute,
  HttpRouteKey,
  HttpStage,
  IpAddressType,
  LogGroupLogDestination,
} from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { parseRange } from '../../lambda/runtime/address-ranges';
import { DEFAULTS, type PayhookProps } from '../config/config';
import { createLogGroup, type Foundation } from './foundation';

const ACCESS_LOG = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  address: '$context.identity.sourceIp',
  path: '$context.path',
  status: '$context.status',
  latencyMs: '$context.responseLatency',
  error: '$context.integrationErrorMessage',
};

export interface Api {
  readonly api: HttpApi;
  readonly domainName: DomainName | undefined;
  readonly accessLog: LogGroup;
  readonly baseUrl: string;
}

export function createApi(foundation: Foundation, verify: IFunction, props: PayhookProps): Api {
  const { scope, label } = foundation;
  const { domain, throttle } = props;
  const ipAddressType = chooseIpAddressType(scope, props);
  const api = new HttpApi(scope, 'Api', {
    apiName: label,
    description: 'Payment webhooks',
    createDefaultStage: false,
    ipAddressType,
  });
  const integration = new HttpLambdaIntegration('Verify', verify);
  const routes = [
    ...api.addRoutes({ path: '/webhooks/{source}', methods: [HttpMethod.POST], integration }),
    // A URL may be registered with a final slash or a typo. Nobody would learn of that from API Gateway's own 404.
    new HttpRoute(scope, 'OtherPaths', { httpApi: api, routeKey: HttpRouteKey.DEFAULT, integration }),
  ];
  for (const route of routes) {
    Validations.of(route).acknowledge({
      id: 'AwsSolutions-APIG4',
      reason: 'Providers authenticate by signing the body, which an authorizer cannot see. The function checks it.',
    });
  }

  const domainName =
    domain &&
    new DomainName(scope, 'Domain', {
      domainName: domain.name,
      ipAddressType,
      certificate: Certificate.fromCertificateArn(scope, 'Certificate', domain.certificateArn),
    });
  // A name outside `/aws/vendedlogs/` would take room in the account's log resource policy. The API's id keeps the
  // name from clashing with a log group that an earlier stack has left behind.
  const accessLog = createLogGroup(foundation, 'ApiLogs', `/aws/vendedlogs/payhook/${api.apiId}`);
  new HttpStage(scope, 'Stage', {
    httpApi: api,
    autoDeploy: true,
    domainMapping: domainName && { domainName },
    throttle: {
      rateLimit: throttle?.rate ?? DEFAULTS.throttle.rate,
      burstLimit: throttle?.burst ?? DEFAULTS.throttle.burst,
    },
    accessLogSettings: {
      destination: new LogGroupLogDestination(accessLog),
      format: AccessLogFormat.custom(JSON.stringify({ ...ACCESS_LOG, stack: label })),
    },
  });
  return { api, domainName, accessLog, baseUrl: domain ? `https://${domain.name}` : api.apiEndpoint };
}

/**
 * An API takes only IPv4 by default. On a dual-stack API a provider may move to IPv6, and an allow list of IPv4
 * addresses would then refuse it. So the API is dual-stack only if every allow list has an IPv6 entry.
 */
function chooseIpAddressType(scope: Construct, { sources = {} }: PayhookProps): IpAddressType | undefined {
  const isIpv6 = (range: string): boolean => parseRange(range)?.family === 'ipv6';
  const restricted = Object.entries(sources).filter(([, { allowedIps }]) => allowedIps);
  const ipv4Only = restricted.filter(([, { allowedIps }]) => !allowedIps?.some(isIpv6));
  const noListHasIpv6 = ipv4Only.length === restricted.length;
  if (noListHasIpv6) return undefined;
  if (ipv4Only.length === 0) return IpAddressType.DUAL_STACK;
  Annotations.of(scope).addWarningV2(
    'payhook:ipv6-cannot-match',
    `No IPv6 address in allowedIps can match: the API stays IPv4 only, for the sake of ${ipv4Only.map(([name]) => name).join(', ')}. ` +
      'Add an IPv6 range to every allowedIps. For a provider that has none, ::/128 matches nobody.',
  );
  return undefined;
}
