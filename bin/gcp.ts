import { quickStart } from '../lib/cli/quick-start';

quickStart().runApp('gcp');
