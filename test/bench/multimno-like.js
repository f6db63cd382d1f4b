const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.join(__dirname, '..', '..');

/** What Multimno depends on besides the sample's own dependencies. */
const MORE = ['pyarrow~=17.0', 'shapely~=2.0', 'requests~=2.31', 'toml~=0.10', 'py4j==0.10.9.7'];

function edit(file, change) {
  fs.writeFileSync(file, change(fs.readFileSync(file, 'utf8')));
}

/** Runs `measure(project, scratch)`, where `project` is a copy of the sample that has Multimno's dependencies. */
function withProject(measure) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'multimno-bench-')));
  const project = path.join(scratch, 'project');
  try {
    fs.chmodSync(scratch, 0o755);
    fs.cpSync(path.join(ROOT, 'assets', 'sample'), project, { recursive: true });
    const added = MORE.map((requirement) => `"${requirement}",`).join('');
    edit(path.join(project, 'app', 'pyproject.toml'), (text) => text.replace(/^dependencies = \[/m, `$&${added}`));
    return measure(project, scratch);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

module.exports = { ROOT, edit, withProject };
