import type { ChildProcess } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Container, EnvVar, PodSpec } from 'kubernetes-types/core/v1';
import { expand, ofKind, type Manifest } from './kubernetes-manifests';
import type { Finished, Offline } from './offline';
import { scratch } from './paths';

/** What stands for a container image: this computer's /usr, and these. */
export interface Image {
  /** Path in the container → path here. */
  readonly files: Readonly<Record<string, string>>;
  /** Name in /usr/bin → what it leads to in the container. */
  readonly programs?: Readonly<Record<string, string>>;
  readonly env?: Readonly<Record<string, string>>;
  readonly workdir: string;
  /** For a container that gives no command. */
  readonly entryPoint?: readonly string[];
}

export interface NodeOptions {
  readonly offline: Offline;
  /** Where ConfigMaps and Services are looked up. */
  readonly manifests: readonly Manifest[];
  readonly secrets: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** The files that a pod with a token gets. */
  readonly serviceAccount?: Readonly<Record<string, string>>;
}

const POD_IP = '127.0.0.1';
const isRoot = process.getuid?.() === 0;

function volume(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const folder = scratch(files);
  fs.chmodSync(folder, 0o2777);
  return folder;
}

/**
 * Runs a pod's containers in bubblewrap as the kubelet would: as the pod's user, with its variables and volumes and
 * no others, and with the root read-only. Every pod and Service is at loopback.
 */
export class Pod {
  private readonly volumes = new Map<string, string>();

  constructor(
    private readonly node: NodeOptions,
    private readonly image: Image,
    readonly name: string,
    readonly spec: PodSpec,
  ) {}

  /** Each init container in turn; throws with the output of one that fails. */
  async initialize(): Promise<void> {
    for (const container of this.spec.initContainers ?? []) {
      const { status, stdout, stderr } = await this.run(container);
      if (status !== 0) throw new Error(`${container.name} ended with ${status}:\n${stdout}${stderr}`);
    }
  }

  run(container: Container = this.spec.containers[0]!): Promise<Finished> {
    return this.node.offline.run(this.command(container));
  }

  spawn(container: Container = this.spec.containers[0]!): ChildProcess {
    return this.node.offline.spawn(this.command(container));
  }

  command(container: Container = this.spec.containers[0]!): string[] {
    const variables: Record<string, string> = {};
    for (const variable of container.env ?? []) variables[variable.name] = this.valueOf(variable, variables);
    const environment = { PATH: '/usr/bin', HOSTNAME: this.name, ...this.image.env, ...variables };
    const written = (words: readonly string[] = []) => words.map((word) => expand(word, variables));
    const user = String(this.spec.securityContext?.runAsUser);
    return [
      ...['bwrap', '--die-with-parent', '--unshare-pid', '--unshare-uts', '--hostname', this.name, '--clearenv'],
      ...(isRoot ? [] : ['--unshare-user', '--uid', user, '--gid', user]),
      ...this.imageMounts(user),
      ...this.volumeMounts(container),
      ...(container.securityContext?.readOnlyRootFilesystem ? ['--remount-ro', '/'] : []),
      ...Object.entries(environment).flatMap((pair) => ['--setenv', ...pair]),
      ...['--chdir', this.image.workdir],
      ...(isRoot ? ['setpriv', `--reuid=${user}`, `--regid=${user}`, '--clear-groups', '--inh-caps=-all'] : []),
      ...(container.command === undefined ? (this.image.entryPoint ?? []) : written(container.command)),
      ...written(container.args),
    ];
  }

  private valueOf({ name, value, valueFrom }: EnvVar, earlier: Record<string, string>): string {
    const { secretKeyRef, fieldRef } = valueFrom ?? {};
    const found = secretKeyRef
      ? this.node.secrets[secretKeyRef.name!]?.[secretKeyRef.key]
      : fieldRef
        ? { 'metadata.name': this.name, 'status.podIP': POD_IP }[fieldRef.fieldPath]
        : expand(value ?? '', earlier);
    if (found === undefined) throw new Error(`nothing gives ${name} a value`);
    return found;
  }

  private imageMounts(user: string): string[] {
    const services = ofKind(this.node.manifests, 'Service').map(({ metadata: m }) => `${m.name}.${m.namespace}.svc`);
    const etc = volume({
      hosts: `${POD_IP} localhost ${this.name} kubernetes.default.svc ${services.join(' ')}\n`,
      passwd: `user:x:${user}:${user}::/nonexistent:/bin/sh\n`,
      group: `user:x:${user}:\n`,
    });
    const programs = volume();
    const links = Object.fromEntries(fs.readdirSync('/usr/bin').map((name) => [name, `/host/usr/bin/${name}`]));
    for (const [name, target] of Object.entries({ ...links, ...this.image.programs })) {
      fs.symlinkSync(target, path.join(programs, name));
    }
    const systemSettings = fs.readdirSync('/etc').filter((name) => /^(alternatives|ssl|java.*|ld\.so\..*)$/.test(name));
    const files = {
      '/usr': '/usr',
      '/host/usr': '/usr',
      '/usr/bin': programs,
      ...Object.fromEntries(systemSettings.map((name) => [`/etc/${name}`, `/etc/${name}`])),
      ...Object.fromEntries(fs.readdirSync(etc).map((name) => [`/etc/${name}`, path.join(etc, name)])),
      ...this.image.files,
    };
    return [
      ...['bin', 'lib', 'lib64'].flatMap((name) => ['--symlink', `usr/${name}`, `/${name}`]),
      ...['--proc', '/proc', '--dev', '/dev'],
      ...Object.entries(files).flatMap(([inside, here]) => bind('--ro-bind', here, inside)),
    ];
  }

  private volumeMounts({ volumeMounts = [] }: Container): string[] {
    const token = this.spec.automountServiceAccountToken === false ? undefined : this.node.serviceAccount;
    return [
      ...volumeMounts.flatMap(({ name, mountPath, readOnly }) =>
        bind(readOnly ? '--ro-bind' : '--bind', this.folderOf(name), mountPath),
      ),
      ...(token ? bind('--ro-bind', volume(token), '/var/run/secrets/kubernetes.io/serviceaccount') : []),
    ];
  }

  private folderOf(name: string): string {
    if (!this.volumes.has(name)) {
      const source = this.spec.volumes?.find((it) => it.name === name)?.configMap;
      const { data = {}, binaryData = {} } = source
        ? ofKind(this.node.manifests, 'ConfigMap').find(({ metadata }) => metadata.name === source.name)
        : {};
      const binary = Object.entries<string>(binaryData).map(([key, text]) => [key, Buffer.from(text, 'base64')]);
      this.volumes.set(name, volume({ ...data, ...Object.fromEntries(binary) }));
    }
    return this.volumes.get(name)!;
  }
}

/** Left to itself, bubblewrap makes a mount point's parents for root alone. */
function bind(how: string, here: string, inside: string): string[] {
  return ['--dir', path.dirname(inside), how, here, inside];
}
