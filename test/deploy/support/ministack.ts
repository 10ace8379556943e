import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { Agent } from 'node:https';
import { delimiter, dirname, join } from 'node:path';
import { newCertificate } from '../../../bench/certificate';
import { node24 } from '../../../bench/node-24';
import { built, eventually, scratch } from '../../support/built';
import { PYTHON } from './tools';

export const ACCOUNT = '000000000000';
export const REGION = 'eu-west-1';
const CREDENTIALS = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };

/** This script ends its process group when the server ends or stdin closes, so a killed test leaves nothing running. */
const WATCHDOG_SCRIPT = '("$@"; kill -KILL 0) & read _; kill -KILL 0';

/** Returns the whole environment of a process that uses MiniStack. Nothing but the PATH comes from the caller. */
function environmentOf({ url, home, journal, certificate }) {
  return {
    PATH: process.env.PATH,
    HOME: home,
    TMPDIR: home,
    CDK_HOME: home,
    AWS_ENDPOINT_URL: url,
    AWS_ENDPOINT_URL_S3: url,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
    NO_COLOR: '1',
    NODE_EXTRA_CA_CERTS: certificate.certFile,
    NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'preload.js'))}`,
    REHEARSAL_JOURNAL: journal,
    npm_config_offline: 'true',
    npm_config_progress: 'false',
    npm_config_update_notifier: 'false',
  };
}

function settingsOf({ port, home, certificate }) {
  return {
    PATH: dirname(node24()) + delimiter + process.env.PATH,
    PYTHONPATH: __dirname,
    PYTHONDONTWRITEBYTECODE: '1',
    GATEWAY_PORT: String(port),
    MINISTACK_REGION: REGION,
    AUTH: 'true',
    // The queues' policies deny plain http.
    USE_SSL: '1',
    MINISTACK_SSL_CERT: certificate.certFile,
    MINISTACK_SSL_KEY: certificate.keyFile,
    // These two services would listen on every interface.
    IOT_MTLS_ENABLED: '0',
    SFTP_ENABLED: '0',
    // Given a Docker daemon, MiniStack would remove the containers that it takes for its own.
    DOCKER_HOST: `unix://${join(home, 'no-docker')}`,
    S3_DATA_DIR: join(home, 's3'),
  };
}

async function freePort() {
  const listening = await built('lib/loopback').listen(createServer());
  await listening.close();
  return Number(new URL(listening.url).port);
}

/** Starts an emulator of an empty AWS account on 127.0.0.1. */
export async function startMiniStack() {
  const [home, certificate, port] = [scratch(), newCertificate(scratch()), await freePort()];
  const [url, journal, logFile] = [`https://127.0.0.1:${port}`, join(home, 'journal'), join(home, 'ministack.log')];
  const env = environmentOf({ url, home, journal, certificate });
  writeFileSync(journal, '');

  // The `ministack` command would also take port 443.
  const server = [PYTHON, '-m', 'hypercorn', 'patched_ministack:app', '--workers', '0', '--keep-alive', '75'];
  const socket = ['--bind', `127.0.0.1:${port}`, '--certfile', certificate.certFile, '--keyfile', certificate.keyFile];
  const output = openSync(logFile, 'w');
  const child = spawn('sh', ['-c', WATCHDOG_SCRIPT, 'sh', ...server, ...socket], {
    cwd: home,
    env: { ...env, ...settingsOf({ port, home, certificate }) },
    detached: true,
    stdio: ['pipe', output, output],
  });
  closeSync(output);
  const ended = once(child, 'exit');
  const log = () => readFileSync(logFile, 'utf8');
  async function stop() {
    child.stdin.destroy();
    await ended;
  }

  try {
    await eventually(() => {
      if (child.signalCode) throw new Error(`MiniStack did not start:\n${log()}`);
      return log().includes(`Running on ${url}`);
    });
  } catch (error) {
    await stop();
    throw error;
  }

  const requestHandler = { httpsAgent: new Agent({ ca: certificate.cert }) };
  return {
    port,
    env,
    certificate,
    processGroup: child.pid,
    clientConfig: { endpoint: url, region: REGION, credentials: CREDENTIALS, requestHandler },
    /** Returns the entries that preload.js has written. */
    journal: () => jsonLines(readFileSync(journal, 'utf8')),
    log,
    stop,
  };
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
