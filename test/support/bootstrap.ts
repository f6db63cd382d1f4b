import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { bootstrapArguments, type Site } from '../../lib/bundle/node-commands';
import type { StagedRuntime } from '../../lib/bundle/runtime-layer';
import { PYTHON, type Project } from './packages';
import { scratch } from './paths';

export interface Bootstrapped {
  readonly status: number | null;
  readonly output: string;
  readonly lastLine: string;
}

/** A folder that stands for a node, and another that stands for its store. */
export class TestNode {
  readonly store = scratch();
  readonly root = scratch();
  private runtime!: StagedRuntime;

  constructor(project: Project, runtime: StagedRuntime) {
    this.deploy(project, runtime);
  }

  deploy(project: Project, runtime: StagedRuntime): void {
    this.runtime = runtime;
    for (const file of Object.values(project.build(runtime))) {
      fs.copyFileSync(file, path.join(this.store, path.basename(file)));
    }
  }

  stored(role: string): string {
    return path.join(this.store, this.runtime.artifacts.find((artifact) => artifact.role === role)!.name);
  }

  command(site: Partial<Site> = {}): string[] {
    const usual = { artifacts: this.store, home: '/home-folder', python: PYTHON, master: 'yarn', root: this.root };
    return ['bash', this.stored('bootstrap'), ...bootstrapArguments(this.runtime, { ...usual, ...site })];
  }

  /** `before` is put in front of the command. */
  bootstrap(site: Partial<Site> = {}, env: NodeJS.ProcessEnv = {}, before: readonly string[] = []): Bootstrapped {
    const { status, stdout } = spawnSync('sh', ['-c', 'exec "$@" 2>&1', 'sh', ...before, ...this.command(site)], {
      env: { ...process.env, ...env },
      encoding: 'utf8',
    });
    return { status, output: stdout, lastLine: stdout.trimEnd().split('\n').at(-1)! };
  }

  path(name: string): string {
    return path.join(this.root, 'opt', name);
  }

  /** What the environment's Python prints. */
  python(code: string, ...flags: string[]): string {
    const { stdout, stderr } = spawnSync(this.path('venv/multimno/bin/python3'), [...flags, '-c', code]);
    return `${stdout}${stderr}`.trim();
  }

  /** Everything directly in the three folders that a bootstrap writes. */
  listing(): string[] {
    return ['multimno', 'venv', 'workdir'].flatMap((top) =>
      fs.readdirSync(this.path(top)).map((name) => `${top}/${name}`),
    );
  }
}
