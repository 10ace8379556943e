// These functions read the clock and make UUIDs, so they too must run in the simulated world.

export { story } from '../../faults/workload';
export { eximpe, signatureHeaders, signedBody } from '../../support/payloads';
