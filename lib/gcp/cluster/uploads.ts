import * as fs from 'node:fs';
import * as path from 'node:path';
import { StorageBucketObject } from '@cdktf/provider-google/lib/storage-bucket-object';
import { TerraformStack, type IStackSynthesizer } from 'cdktf';
import { Construct } from 'constructs';
import type { Artifact } from '../../bundle/bundle';
import { placeArtifact } from '../../bundle/place';
import { childOnce, dependable } from '../common/project';
import type { DataprocStorage } from '../storage';

/** How TerraformAsset takes part in a synth, in cdktf and cdktn alike. That class would read each file whole. */
const CUSTOM_SYNTHESIS = Symbol.for('cdktf/customSynthesis');

type Session = Parameters<IStackSynthesizer['synthesize']>[0];

/** The bundle's artifacts as objects of a bucket. Only a real synth builds them: `Testing.synth` does not. */
export class Uploads extends Construct {
  /** The folder that holds the artifacts. */
  readonly url: string;
  private readonly artifacts = new Map<string, Artifact>();
  /** Relative to the stack's output folder, since a changed `source` would replace the object. */
  private readonly folder: string;

  constructor(
    scope: Construct,
    id: string,
    private readonly storage: DataprocStorage,
    name: string,
  ) {
    super(scope, id);
    this.url = `gs://${storage.bucketNames.bundle}/artifacts`;
    this.folder = `artifacts/${name}`;
    Object.defineProperty(this, CUSTOM_SYNTHESIS, {
      value: { onSynthesize: (session: Session) => this.place(session) },
    });
  }

  urlOf(artifact: Artifact): string {
    return `${this.url}/${artifact.name}`;
  }

  add(artifact: Artifact): StorageBucketObject {
    this.artifacts.set(artifact.name, artifact);
    return childOnce(
      this,
      `${artifact.name.slice(0, 16)}${path.extname(artifact.name)}`,
      (id) =>
        new StorageBucketObject(this, id, {
          bucket: this.storage.bucketNames.bundle,
          name: `artifacts/${artifact.name}`,
          source: `${this.folder}/${artifact.name}`,
          // A cluster that is still at work may add a node, which fetches the files of its own deploy.
          deletionPolicy: 'ABANDON',
          timeouts: { create: '60m', update: '60m' },
          dependsOn: dependable(this, [this.storage.bundleBucket]),
        }),
    );
  }

  private place({ outdir, manifest }: Session): void {
    const folder = path.join(outdir, manifest.forStack(TerraformStack.of(this)).workingDirectory, this.folder);
    for (const artifact of this.artifacts.values()) placeArtifact(artifact, path.join(folder, artifact.name));
    for (const file of fs.readdirSync(folder)) {
      if (!this.artifacts.has(file) && !file.startsWith('.')) fs.rmSync(path.join(folder, file), { force: true });
    }
  }
}
