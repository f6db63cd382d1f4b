#!/usr/bin/env node
/* eslint-disable @typescript-eslint/no-require-imports -- the bundle has its own copies, so these would be loaded in vain */
import { startCheckBundle } from '../lib/cli/check-bundle';

if (process.argv[2] !== 'check' || startCheckBundle() === undefined) {
  const { main } = require('../lib/cli/main') as typeof import('../lib/cli/main');
  const { runProgram } = require('../lib/cli/report') as typeof import('../lib/cli/report');
  runProgram(() => main(process.argv.slice(2)));
}
