import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ManifestStep, RunManifest } from '../../lib/bundle/bundle';
import type { Site } from '../../lib/bundle/node-commands';
import { HOME_LAYOUT, NODE_LAYOUT } from '../../lib/bundle/node-layout';
import { RunRecordSchema, type RunRecord } from '../../lib/runs/record';
import type { Template } from '../../lib/workload/template';
import type { StepPeriod } from '../../lib/workload/workload';
import { ROOT, scratch } from './paths';

/** Set LAUNCHER_PYTHON to try the launcher on another version. */
export const PYTHON = execFileSync(process.env.LAUNCHER_PYTHON ?? 'python3', [
  '-c',
  'import sys; print(sys.executable)',
])
  .toString()
  .trim();

const SCRIPTS = path.join(ROOT, 'bootstrap-scripts');
const STEP = path.join(ROOT, 'test', 'fixtures', 'launcher', 'step.py');

/** One copy for all of a test file's nodes, so that Python compiles it once. */
export const LIBRARY = scratch();
fs.cpSync(path.join(SCRIPTS, 'multimno_node'), path.join(LIBRARY, 'multimno_node'), { recursive: true });

export function fixed(start: string, end = start): RunManifest['period'] {
  return { kind: 'fixed', start, end };
}

export function filesIn(folder: string): string[] {
  if (!fs.existsSync(folder)) return [];
  const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => fs.statSync(path.join(folder, name), { throwIfNoEntry: false })?.isFile()).sort();
}

export async function until(condition: () => boolean, what: string): Promise<void> {
  for (const giveUpAt = Date.now() + 60_000; !condition(); await sleep(25)) {
    if (Date.now() > giveUpAt) throw new Error(`gave up waiting until ${what}`);
  }
}

export function isRunning(pid: number): boolean {
  try {
    return !/\) [ZX] /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A step that runs `code` and has no account. */
export function pythonStep(
  code: string,
  args: readonly Template[] = [],
  more: Partial<ManifestStep> = {},
): ManifestStep {
  const command = [[{ value: 'python' as const }], '-S', '-c', code, ...args];
  return { name: 'Script', key: 'Script', writes: 'unaccounted', action: { command }, ...more };
}

export interface RowStep extends Partial<StepPeriod> {
  readonly writes?: ManifestStep['writes'];
  readonly undated?: boolean;
  readonly source?: string;
  readonly neighbours?: number;
  readonly factor?: number;
}

export interface Ended {
  readonly status: number | null;
  readonly output: string;
  readonly id: string;
  readonly record: RunRecord;
}

export class Running {
  output = '';
  private readonly closed: Promise<unknown[]>;

  constructor(
    readonly child: ChildProcess,
    readonly node: TestNode,
  ) {
    for (const stream of [child.stdout, child.stderr])
      stream?.setEncoding('utf8').on('data', (text) => (this.output += text));
    this.closed = once(child, 'close');
  }

  get id(): string {
    return /^multimno: run (\S+) (started|failed)/m.exec(this.output)?.[1] ?? '';
  }

  async says(pattern: RegExp): Promise<RegExpExecArray> {
    await until(() => pattern.test(this.output) || this.child.stdout!.closed, `it says ${pattern}`);
    expect(this.output).toMatch(pattern);
    return pattern.exec(this.output)!;
  }

  /** The process id of the step, once it hangs. */
  async hanging(): Promise<number> {
    return Number((await this.says(/hangs as (\d+)\n/))[1]);
  }

  async ended(): Promise<Ended> {
    const [status] = await this.closed;
    const { node, id, output } = this;
    return {
      status: status as number | null,
      output,
      id,
      get record() {
        return node.record(id);
      },
    };
  }
}

/** A node as bootstrap.sh leaves it, with folders for its stores. */
export class TestNode {
  readonly root = path.join(scratch(), 'a nöde');
  readonly workdir = this.root + NODE_LAYOUT.workdir;
  readonly launcher = this.root + NODE_LAYOUT.launcher;
  readonly control = path.join(this.root, 'control');
  readonly bin = path.join(this.root, 'bin');
  readonly site: Site;
  layer = '';

  constructor(site: Partial<Site> = {}) {
    const { root } = this;
    this.site = {
      artifacts: `${root}/artifacts`,
      home: `${root}/home`,
      python: PYTHON,
      master: 'local[1]',
      root,
      ...site,
    };
    for (const folder of [
      path.dirname(this.launcher),
      root + NODE_LAYOUT.jars,
      this.control,
      this.bin,
      `${root}/tmp`,
      `${root}/artifacts`,
    ]) {
      fs.mkdirSync(folder, { recursive: true });
    }
    fs.copyFileSync(path.join(SCRIPTS, 'launch.sh'), this.launcher);
    fs.symlinkSync(LIBRARY, `${root}/opt/multimno/lib`);
    fs.symlinkSync(PYTHON, `${root}/opt/multimno/python`);
    this.install('first-runtime');
  }

  install(runtime: string): void {
    fs.writeFileSync(`${this.root}/opt/multimno/site.json`, JSON.stringify({ ...this.site, runtime }));
  }

  /** A node that shares only the home folder. */
  another(): TestNode {
    return new TestNode({ home: this.site.home });
  }

  artifact(content: string | Buffer, ending = '.bin'): string {
    const name = createHash('sha256').update(content).digest('hex') + ending;
    fs.writeFileSync(`${this.root}/artifacts/${name}`, content);
    return name;
  }

  deploy(steps: readonly ManifestStep[], more: Partial<RunManifest> = {}): this {
    const empty = { values: {}, sparkConf: {}, environment: {}, secrets: {}, files: {}, attachments: {} };
    const manifest: RunManifest = { formatVersion: 1, name: 'main', timeZone: 'UTC', ...empty, steps, ...more };
    this.layer = this.artifact(JSON.stringify(manifest), '.json');
    return this;
  }

  /** Puts a shell script first on the launcher's PATH. */
  command(name: string, script: string): void {
    fs.writeFileSync(path.join(this.bin, name), `#!/bin/bash\n${script}\n`, { mode: 0o755 });
  }

  get environment(): NodeJS.ProcessEnv {
    return { PATH: `${this.bin}:/usr/bin:/bin`, TMPDIR: `${this.root}/tmp`, CONTROL: this.control };
  }

  spawn(command: readonly string[], env: NodeJS.ProcessEnv = {}, cwd = this.control): Running {
    return new Running(spawn(command[0]!, command.slice(1), { cwd, env: { ...this.environment, ...env } }), this);
  }

  start(...args: string[]): Running {
    return this.spawn(['bash', this.launcher, `layer=${this.layer}`, ...args]);
  }

  launch(...args: string[]): Promise<Ended> {
    return this.start(...args).ended();
  }

  async succeed(...args: string[]): Promise<Ended> {
    const ended = await this.launch(...args);
    expect(ended.output).toMatch(/ succeeded \(exit 0\)\n$/);
    return ended;
  }

  /** Makes a row step fail or hang, before its first row or after it. Gives a function that undoes that. */
  make(step: string, what: `${'fail' | 'hang'}-${'early' | 'midway'}`, exitCode = 1): () => void {
    const file = path.join(this.control, `${step}.${what}`);
    fs.writeFileSync(file, String(exitCode));
    return () => fs.rmSync(file);
  }

  /** The row steps' invocations since this was last asked. */
  calls(): string[] {
    const file = path.join(this.control, 'calls');
    const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
    fs.rmSync(file, { force: true });
    return text.split('\n').filter(Boolean);
  }

  inHome(...names: string[]): string {
    return path.join(this.site.home, ...names);
  }

  read(...names: string[]): string {
    return fs.readFileSync(this.inHome(...names), 'utf8');
  }

  put(name: string, content: string | Buffer): void {
    fs.mkdirSync(path.dirname(this.inHome(name)), { recursive: true });
    fs.writeFileSync(this.inHome(name), content);
  }

  rows(step: string): string[] {
    const parts = filesIn(this.inHome(step)).filter((name) => name.includes('part-'));
    return parts.map((name) => this.read(step, name).trim()).sort();
  }

  record(id: string): RunRecord {
    return RunRecordSchema.parse(JSON.parse(this.read(HOME_LAYOUT.runs, id, 'record.json')));
  }

  storedOutput(id: string): string {
    const folder = path.join(HOME_LAYOUT.runs, id, 'output');
    return filesIn(this.inHome(folder))
      .map((name) => this.read(folder, name))
      .join('');
  }

  alerts(id: string): string[] {
    return filesIn(this.inHome(HOME_LAYOUT.alerts, id));
  }

  locks(): string[] {
    return filesIn(this.inHome(HOME_LAYOUT.locks));
  }
}

/** A step of test/fixtures/launcher/step.py, which writes the folder `name` of the home folder. */
export function rowStep(name: string, options: RowStep = {}): ManifestStep {
  const { writes = 'appends', undated = false, source, neighbours, factor, ...given } = options;
  const period: StepPeriod = { unit: 'day', daysBefore: 0, daysAfter: 0, ...given };
  const settings = JSON.stringify({ name, writes, unit: period.unit, source, neighbours, factor });
  const date = (side: 'start' | 'end') => ({ date: side, format: '%Y-%m-%d', otherwise: period.own?.[side] });
  const file = `steps/${name}.json`;
  const home = { value: 'home' } as const;
  return {
    name,
    key: name,
    writes,
    action: { command: [[{ value: 'python' }], '-S', STEP, '../../control', [home], [{ file }]] },
    files: {
      [file]: undated ? settings : ['{"start":"', date('start'), '","end":"', date('end'), `",${settings.slice(1)}`],
    },
    period: undated ? undefined : period,
    outputs: [[home, `/${name}`]],
  };
}

/** Like Multimno's daily pipeline: the scores of a day need the cleaned days before and after it. */
export function dailyPipeline(writes: ManifestStep['writes'] = 'appends'): ManifestStep[] {
  return [
    rowStep('Clean', { writes, daysBefore: 1, daysAfter: 1 }),
    rowStep('Score', { writes, source: 'Clean', neighbours: 1 }),
    rowStep('Export', { writes, source: 'Score' }),
  ];
}
