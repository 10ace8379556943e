#!/usr/bin/env node
import { main } from '../lib/cli/main';

main(process.argv.slice(2)).then((code) => {
  // Connections that are kept alive would keep the process running, so it exits once its output is flushed.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
});
