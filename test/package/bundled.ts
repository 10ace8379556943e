/** The lockfile also marks the CDK's own bundled packages as bundled, and TypeScript, an optional peer of valibot. */
const NOT_SHIPPED = /^node_modules\/(aws-cdk-lib\/|@aws-cdk\/|@typescript\/|typescript$)/;

/** The lockfile's paths and entries of the packages that ship inside the package. */
export const BUNDLED = Object.entries(require('../../package-lock.json').packages).filter(
  ([path, { inBundle }]) => inBundle && !NOT_SHIPPED.test(path),
);
