// This file is loaded into each Node process of the rehearsal: `cdk`, `payhook` and the functions.
const dns = require('node:dns');
const { appendFileSync } = require('node:fs');

const { env } = process;
const note = (entry) => appendFileSync(env.REHEARSAL_JOURNAL, `${JSON.stringify(entry)}\n`);

// Not every system resolves the subdomains of localhost, so this does. It refuses every other name.
const { lookup } = dns;
dns.lookup = (host, ...rest) => {
  if (/(^|\.)localhost$|^127\.0\.0\.1$/.test(host)) return lookup('127.0.0.1', ...rest);
  note({ refusedHost: host });
  process.nextTick(rest.at(-1), Object.assign(new Error(`${host} is not on loopback`), { code: 'ENOTFOUND' }));
};

if (env.AWS_LAMBDA_FUNCTION_NAME) {
  note({
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    node: process.version,
    credentials: {
      accessKeyId: env.AWS_ACCESS_KEY_ID,
      secretAccessKey: env.AWS_SECRET_ACCESS_KEY,
      sessionToken: env.AWS_SESSION_TOKEN,
    },
  });
}
