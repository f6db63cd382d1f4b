// What runs at every check and synth. scripts/bundle-programs.js puts it and all that it needs in one file.
import { checkCommand } from './commands/check';
import { main } from './main';
import { runProgram } from './output/report';
import { synthCommand } from './commands/synth';

export { runApp } from './run-app';

export function runCheckOrSynth(args: readonly string[]): void {
  runProgram(() => main(args, (name) => (name === 'check' ? checkCommand : synthCommand)));
}
