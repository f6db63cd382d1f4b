const path = require('node:path');
const { medians, run, seconds, WITHOUT_CERTIFICATES } = require('./measure');
const { ROOT, withProject } = require('./multimno-like');

const ROUNDS = 11;

/** An app with the stacks that `workload`, a piece of JavaScript, is deployed in. */
function app(workload, outdir) {
  const options = `{ workload: ${workload}, airGapped: true, alwaysUseLauncher: true }`;
  return `require(${JSON.stringify(path.join(ROOT, 'dist', 'lib', 'aws', 'app'))})
    .synthesize('sample', ${options}, { region: 'eu-west-1' }, '${outdir}')`;
}

const MULTIMNO = `require(${JSON.stringify(ROOT)}).multimno({
  source: 'app', configRoot: '.', pipeline: 'config/pipeline.json', inputData: 'data',
  studyPeriod: { start: '2023-01-08', end: '2023-01-09' } })`;

const NOTHING_TO_STAGE = JSON.stringify({
  name: 'empty',
  accepts: {},
  runtime: { jars: [] },
  steps: [{ name: 'nothing', key: 'nothing', action: { command: ['true'] }, writes: 'unaccounted' }],
  sparkConf: {},
  findings: [],
});

module.exports = async () =>
  withProject((project) => {
    const synth = (code, env) => run(process.execPath, ['-e', code], { cwd: project, env });
    synth(app(MULTIMNO, 'ours'), process.env);
    // With no PATH, a download or a build would fail instead of being timed.
    const timed = (code) => () => seconds(() => synth(code, { ...WITHOUT_CERTIFICATES, PATH: '' }));
    const trials = { baseline: timed(app(NOTHING_TO_STAGE, 'baseline')), ours: timed(app(MULTIMNO, 'ours')) };
    const { baseline, ours } = medians(trials, ROUNDS);
    return [{ measure: 'Synth with nothing changed', baseline, ours, unit: 's', ratio: ours / baseline, atMost: 1.2 }];
  });
