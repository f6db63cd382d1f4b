const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { medians, peakMebibytes, run, seconds, WITHOUT_CERTIFICATES } = require('./measure');

const ROOT = path.join(__dirname, '..', '..');
const ROUNDS = 5;

/** A warm synth of the sample, checks and bundle included, against a program that only imports the provider's root. */
module.exports = async function gcpSynth() {
  const outdir = fs.mkdtempSync(path.join(os.tmpdir(), 'multimno-bench-'));
  const sample = path.join(ROOT, 'assets', 'sample', 'multimno.yaml');
  const programs = {
    baseline: ['-e', "require('@cdktf/provider-google')"],
    ours: [path.join(ROOT, 'dist', 'bin', 'gcp.js'), '--file', sample, '--out', outdir],
  };
  const compare = (measure, unit, trial, rounds) => {
    const { baseline, ours } = medians(
      { baseline: () => trial(programs.baseline), ours: () => trial(programs.ours) },
      rounds,
    );
    return { measure, baseline, ours, unit, ratio: baseline / ours };
  };
  const time = (args) => seconds(() => run(process.execPath, args, { cwd: ROOT, env: WITHOUT_CERTIFICATES }));
  const memory = (args) => peakMebibytes(process.execPath, args, { cwd: ROOT });
  try {
    return [
      { ...compare("Dataproc synth against importing the provider's root: time", 's', time, ROUNDS), atLeast: 4 },
      { ...compare("Dataproc synth against importing the provider's root: memory", 'MiB', memory, 1), atLeast: 3 },
    ];
  } finally {
    fs.rmSync(outdir, { recursive: true, force: true });
  }
};
