import { execFileSync, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { stringify } from 'yaml';
import { runCommandLine } from './command';
import { describeIf } from './conditions';
import { only, readManifests, type Manifest } from './kubernetes-manifests';
import { Pod, type Image, type NodeOptions } from './kubernetes-node';
import { canGoOffline, type Finished, type Offline } from './offline';
import { COMMAND, scratch, tool } from './paths';

export const STORE_KEYS = { AWS_ACCESS_KEY_ID: 'trial-access', AWS_SECRET_ACCESS_KEY: 'trial/secret+key$(HOME)' };
/** Where a port-forward would put the store. */
export const FORWARDED = 'http://127.0.0.1:8333';

export function describeWithPods(): jest.Describe {
  const hasBubblewrap = spawnSync('bwrap', ['--dev-bind', '/', '/', '--unshare-pid', 'true']).status === 0;
  return describeIf(canGoOffline && hasBubblewrap, 'running pods needs bubblewrap and network namespaces');
}

export function storeImage(): Image {
  return { files: { '/weed': fs.realpathSync(tool('weed')) }, programs: { weed: '/weed' }, workdir: '/data' };
}

export interface Certificate {
  readonly key: string;
  readonly cert: string;
}

/** It is its own authority. */
export function certificate(...hosts: string[]): Certificate {
  const folder = scratch();
  const request = `req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=${hosts[0]} -addext`.split(' ');
  const names = `subjectAltName=${hosts.map((host) => `DNS:${host}`).join()}`;
  execFileSync('openssl', [...request, names], { cwd: folder, stdio: 'ignore' });
  const read = (file: string) => fs.readFileSync(path.join(folder, file), 'utf8');
  return { key: read('key'), cert: read('cert') };
}

function succeed({ status, stderr }: Finished): void {
  if (status !== 0) throw new Error(stderr);
}

/** A deployment file in a folder of its own, synthesized by the command. */
export class Project {
  readonly folder: string;
  readonly manifests: Manifest[];

  constructor(
    private readonly offline: Offline,
    deployment: object,
    files: Readonly<Record<string, string | Uint8Array>> = {},
  ) {
    this.folder = scratch({ ...files, 'multimno.yaml': stringify(deployment) });
    succeed(runCommandLine(['synth'], { cwd: this.folder }));
    this.manifests = readManifests(path.join(this.folder, 'cdk8s.out'));
  }

  get node(): NodeOptions {
    return { offline: this.offline, manifests: this.manifests, secrets: { 'store-keys': STORE_KEYS } };
  }

  /** Runs the trial store's own pod; with `tls`, on a second port as well. */
  async startStore(tls?: Certificate & { port: number }): Promise<void> {
    const { spec } = only(this.manifests, 'StatefulSet').spec.template;
    const image = storeImage();
    const folder = scratch({ 'tls/key': tls?.key ?? '', 'tls/cert': tls?.cert ?? '' });
    const pod = new Pod(this.node, { ...image, files: { ...image.files, '/tls': `${folder}/tls` } }, 'store-0', spec);
    const flags = tls ? [`-s3.port.https=${tls.port}`, '-s3.key.file=/tls/key', '-s3.cert.file=/tls/cert'] : [];
    await this.offline.serve([...pod.command(), ...flags], 8333);
  }

  /** Builds the bundle where the package indexes can be reached, and uploads it where they cannot. */
  async upload(): Promise<void> {
    succeed(runCommandLine(['stage'], { cwd: this.folder }));
    succeed(await this.command(['upload', '--endpoint', FORWARDED]));
  }

  /** The command, where it can reach the store and nothing else. */
  command(args: readonly string[], env: NodeJS.ProcessEnv = {}): Promise<Finished> {
    return this.offline.run([process.execPath, COMMAND, ...args], {
      cwd: this.folder,
      env: { ...STORE_KEYS, MULTIMNO_DEPLOYMENT: '', ...env },
    });
  }
}
