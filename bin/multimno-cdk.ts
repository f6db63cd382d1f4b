#!/usr/bin/env node
import { main } from '../lib/cli/main';
import { runProgram } from '../lib/cli/report';

runProgram(() => main(process.argv.slice(2)));
