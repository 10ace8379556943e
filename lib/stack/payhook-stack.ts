import { Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import type { PayhookProps } from '../config/config';
import { Payhook } from './payhook';

/** A stack that has only the construct. `cdk deploy` and `payhook dev` both use it. */
export class PayhookStack extends Stack {
  constructor(scope: Construct, name: string, config: PayhookProps) {
    super(scope, name, { description: 'payhook: payment webhooks to order state' });
    new Payhook(this, 'Payhook', config);
  }
}
