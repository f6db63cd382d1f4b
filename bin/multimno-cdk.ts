#!/usr/bin/env node
/* eslint-disable @typescript-eslint/no-require-imports -- `check` must not pay for loading what it does not use */
import * as fs from 'node:fs';
import * as path from 'node:path';

const checkBundle = path.join(__dirname, '..', 'lib', 'cli', 'check.bundle.js');

if (process.argv[2] === 'check' && fs.existsSync(checkBundle)) {
  require(checkBundle);
} else {
  const { main } = require('../lib/cli/main') as typeof import('../lib/cli/main');
  const { runProgram } = require('../lib/cli/report') as typeof import('../lib/cli/report');
  runProgram(() => main(process.argv.slice(2)));
}
