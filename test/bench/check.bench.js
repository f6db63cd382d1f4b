const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { medians, run, seconds, WITHOUT_CERTIFICATES } = require('./measure');

const ROOT = path.join(__dirname, '..', '..');
const COMMAND = path.join(ROOT, 'dist', 'bin', 'multimno-cdk.js');
const SAMPLE = path.join(ROOT, 'assets', 'sample');
const REAL_MULTIMNO = path.join(ROOT, '..', 'shared', 'multimno-1.0.0');
const COMPONENTS = 26;
const ROUNDS = 15;

function write(file, text) {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, text);
}

/** Multimno's own pipeline if it is at hand, else the sample's components over and over. */
function chooseConfiguration() {
  const isReal = fs.existsSync(REAL_MULTIMNO);
  const root = isReal ? REAL_MULTIMNO : SAMPLE;
  const file = path.join(root, isReal ? 'pipe_configs/pipelines/pipeline.json' : 'config/pipeline.json');
  const { general_config_path: general, pipeline } = JSON.parse(fs.readFileSync(file, 'utf8'));
  const data = path.join(root, isReal ? 'sample_data' : 'data');
  return { label: isReal ? "Multimno's pipeline" : 'a generated pipeline', root, general, pipeline, data };
}

/** An application in which, as in Multimno, each id is declared in a module of its own, which `check` must open. */
function writeApplication(folder, ids) {
  const body = '    # Stands for the code of the component.\n'.repeat(500);
  for (const id of ids) write(`${folder}/multimno/${id}.py`, `class ${id}:\n    COMPONENT_ID = "${id}"\n${body}`);
  const imports = ids.map((id) => `from multimno.${id} import ${id}\n`).join('');
  const table = ids.map((id) => `    ${id}.COMPONENT_ID: ${id},\n`).join('');
  write(`${folder}/multimno/main_multimno.py`, `${imports}\nCONSTRUCTORS = {\n${table}}\n`);
  write(`${folder}/multimno/orchestrator_multimno.py`, '');
  fs.copyFileSync(path.join(SAMPLE, 'app', 'pyproject.toml'), `${folder}/pyproject.toml`);
}

/** Every component gets a file of its own, so that nothing that was read once can be used again. */
function writeDeployment(folder, { root, general, pipeline, data }, length, more = {}) {
  const entries = Array.from({ length }, (_, index) => {
    const { component_id, component_config_path: original } = pipeline[index % pipeline.length];
    const copy = `components/${index + 1}.ini`;
    write(path.join(folder, copy), fs.readFileSync(path.join(root, original)));
    return { component_id, component_config_path: copy };
  });
  write(path.join(folder, 'general.ini'), fs.readFileSync(path.join(root, general)));
  const whole = { general_config_path: 'general.ini', spark_submit_args: [], pipeline: entries };
  write(path.join(folder, 'pipeline.json'), JSON.stringify(whole, undefined, 4));
  writeApplication(folder, [...new Set(entries.map(({ component_id }) => component_id))]);
  const workload = { kind: 'multimno', source: '.', pipeline: 'pipeline.json', inputData: data };
  const deployment = { name: 'bench', workload, airGapped: true, aws: { region: 'eu-west-1' }, ...more };
  write(path.join(folder, 'multimno.yaml'), require('yaml').stringify(deployment));

  const { runs } = JSON.parse(run(process.execPath, [COMMAND, 'check', '--json', '--file', folder]).stdout);
  if (runs[0].steps !== length) throw new Error(`check read ${runs[0].steps} of ${length} components`);
  return [COMMAND, 'check', '--file', folder];
}

const EVERYTHING = {
  gcp: { project: 'my-project', region: 'europe-west1' },
  kubernetes: { store: { endpoint: 'http://minio.storage:9000', bucket: 'mobility', secretName: 'minio-keys' } },
  runs: { weekly: { schedule: '30 2 * * 1', timeZone: 'Europe/Madrid', studyPeriod: 'last 7 days' } },
  acknowledge: ['schedule-erases-results'],
};

module.exports = async function benchmarkCheck() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'multimno-bench-'));
  try {
    const configuration = chooseConfiguration();
    write(path.join(scratch, 'empty.js'), '');
    const commands = {
      empty: [path.join(scratch, 'empty.js')],
      plain: writeDeployment(path.join(scratch, 'plain'), configuration, COMPONENTS),
      full: writeDeployment(path.join(scratch, 'full'), configuration, COMPONENTS, EVERYTHING),
      long: writeDeployment(path.join(scratch, 'long'), configuration, 10 * COMPONENTS),
    };
    const trials = Object.entries(commands).map(([name, args]) => [
      name,
      () => 1000 * seconds(() => run(process.execPath, args, { env: WITHOUT_CERTIFICATES })),
    ]);
    const { empty, plain, full, long } = medians(Object.fromEntries(trials), ROUNDS);
    const row = (measure, baseline, ours, atMost) => ({
      measure,
      baseline,
      ours,
      unit: 'ms',
      ratio: ours / baseline,
      atMost,
    });
    return [
      row(
        `\`check\` on ${COMPONENTS} components of ${configuration.label}, against an empty Node start`,
        empty,
        plain,
        5,
      ),
      row('The same for three platforms, with a scheduled run', empty, full, 5),
      // Start-up is taken out of both, or it would hide a growth that is far worse than linear.
      row('`check` on ten times the components, both less an empty Node start', plain - empty, long - empty, 10),
    ];
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
};
