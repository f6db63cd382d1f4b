import { runApp } from '../lib/cli/run-app';

runApp('gcp');
