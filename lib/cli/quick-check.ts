// The entry of dist/lib/cli/check.bundle.js, which scripts/bundle-check.js makes: `check` and all it needs in one file.
import { checkCommand } from './check';
import { main } from './main';
import { runProgram } from './report';

runProgram(() => main(process.argv.slice(2), () => checkCommand));
