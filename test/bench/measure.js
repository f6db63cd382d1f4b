const { spawnSync } = require('node:child_process');

// With this variable set, Node reads every certificate as it starts, which adds the same to both sides of a ratio.
const { NODE_EXTRA_CA_CERTS, ...WITHOUT_CERTIFICATES } = process.env;

/** Runs a program to its end, and throws with its output if it fails. */
function run(command, args, options = {}) {
  const result = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 1 << 28, ...options });
  if (result.status !== 0) {
    throw new Error(`${command} ${args.join(' ')} failed: ${result.error ?? ''}\n${result.stdout}${result.stderr}`);
  }
  return result;
}

function seconds(action) {
  const start = process.hrtime.bigint();
  action();
  return Number(process.hrtime.bigint() - start) / 1e9;
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The median of what each of `trials` (name → function) returns, after one round that is not counted.
 * They take turns, so that a change in the machine's load falls on all alike.
 */
function medians(trials, rounds) {
  const entries = Object.entries(trials);
  const samples = Array.from({ length: rounds + 1 }, () => entries.map(([, trial]) => trial())).slice(1);
  return Object.fromEntries(entries.map(([name], index) => [name, median(samples.map((round) => round[index]))]));
}

/** The largest resident size, in MiB, of a program or any of its children. */
function peakMebibytes(command, args, options = {}) {
  const measure = [
    'import resource, subprocess, sys',
    'code = subprocess.call(sys.argv[1:], stdout=sys.stderr)',
    'print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)',
    'sys.exit(code)',
  ];
  return Number(run('python3', ['-c', measure.join('\n'), command, ...args], options).stdout) / 1024;
}

module.exports = { run, seconds, median, medians, peakMebibytes, WITHOUT_CERTIFICATES };
