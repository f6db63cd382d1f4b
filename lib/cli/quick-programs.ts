// What runs at every check and synth. scripts/bundle-programs.js puts it and all that it needs in one file.
import { checkCommand } from './check';
import { main } from './main';
import { runProgram } from './report';
import { synthCommand } from './synth';

export { runApp } from './run-app';

export function runCheckOrSynth(args: readonly string[]): void {
  runProgram(() => main(args, (name) => (name === 'check' ? checkCommand : synthCommand)));
}
