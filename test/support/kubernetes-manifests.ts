import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import type { Container, PodSpec, PodTemplateSpec } from 'kubernetes-types/core/v1';
import { parse, parseAllDocuments } from 'yaml';
import { scratch, tool } from './paths';

export type Manifest = any;

/** In the order in which `kubectl apply -f <folder>` reads them, and like it by the rules of YAML 1.1. */
export function readManifests(folder: string): Manifest[] {
  return fs
    .readdirSync(folder)
    .sort()
    .flatMap((file) => [...parseAllDocuments(fs.readFileSync(path.join(folder, file), 'utf8'), { version: '1.1' })])
    .map((document) => document.toJS())
    .filter(Boolean);
}

export function ofKind(manifests: readonly Manifest[], kind: string): Manifest[] {
  return manifests.filter((manifest) => manifest.kind === kind);
}

export function only(manifests: readonly Manifest[], kind: string): Manifest {
  const found = ofKind(manifests, kind);
  if (found.length !== 1) throw new Error(`there are ${found.length} objects of the kind ${kind}`);
  return found[0];
}

export function executorTemplates(manifests: readonly Manifest[]): Manifest[] {
  return ofKind(manifests, 'ConfigMap')
    .flatMap(({ data }) => data['executor-pod.yaml'] ?? [])
    .map((text) => parse(text, { version: '1.1' }));
}

/** Every pod that the manifests can give rise to. */
export function podsOf(manifests: readonly Manifest[]): Required<PodTemplateSpec>[] {
  const own = manifests.flatMap(({ spec }) => (spec?.jobTemplate?.spec ?? spec)?.template ?? []);
  return [...own, ...executorTemplates(manifests)];
}

export function containersOf({ initContainers = [], containers }: PodSpec): Container[] {
  return [...initContainers, ...containers];
}

/** The kubelet's reading of a command, an argument or a variable's value. */
export function expand(text: string, variables: Readonly<Record<string, string>>): string {
  return text.replace(/\$\$|\$\(([^)]*)\)/g, (whole, name) => (whole === '$$' ? '$' : (variables[name] ?? whole)));
}

/** What `kubernetes-validate --strict` holds against the objects; nothing if it accepts each. */
export function schemaFaults(objects: readonly Manifest[], version: string): string[] {
  const folder = scratch({ 'all.yaml': objects.map((object) => JSON.stringify(object)).join('\n---\n') });
  const args = ['--strict', '--kubernetes-version', version, path.join(folder, 'all.yaml')];
  const { stdout, stderr } = spawnSync(tool('kubernetes-validate'), args, { encoding: 'utf8' });
  const lines = `${stdout}${stderr}`.trim().split('\n');
  const passed = lines.filter((line) => /^INFO .* passed for resource /.test(line));
  return passed.length === objects.length ? [] : ['not all passed', ...lines.filter((line) => !passed.includes(line))];
}

const RESTRICTED_VOLUMES = 'configMap csi downwardAPI emptyDir ephemeral persistentVolumeClaim projected secret';
/** The standard allows some values of these; our pods have no use for any. */
const SENSITIVE_KEYS = /"(seLinuxOptions|appArmorProfile|sysctls|windowsOptions|procMount|hostPort|host)":|apparmor/;

/** The controls of the restricted Pod Security Standard that a pod breaks. */
export function restrictedViolations({ metadata, spec }: Required<PodTemplateSpec>): string[] {
  const pod = spec.securityContext ?? {};
  const contexts = containersOf(spec).map(({ securityContext = {} }) => securityContext);
  const sources = (spec.volumes ?? []).flatMap(({ name, ...source }) => Object.keys(source));
  const controls = {
    'host namespaces': !spec.hostNetwork && !spec.hostPID && !spec.hostIPC,
    'host ports and kernel settings': !SENSITIVE_KEYS.test(JSON.stringify([metadata.annotations, spec])),
    'volume types': sources.every((source) => RESTRICTED_VOLUMES.split(' ').includes(source)),
    privilege: contexts.every((own) => !own.privileged && own.allowPrivilegeEscalation === false),
    'non-root': contexts.every((own) => (own.runAsNonRoot ?? pod.runAsNonRoot) === true),
    user: [pod, ...contexts].every(({ runAsUser }) => runAsUser !== 0),
    seccomp: contexts.every((own) =>
      ['RuntimeDefault', 'Localhost'].includes((own.seccompProfile ?? pod.seccompProfile)?.type ?? ''),
    ),
    capabilities: contexts.every(
      ({ capabilities }) =>
        capabilities?.drop?.includes('ALL') && (capabilities.add ?? []).every((it) => it === 'NET_BIND_SERVICE'),
    ),
  };
  return Object.entries(controls).flatMap(([control, holds]) => (holds ? [] : control));
}
