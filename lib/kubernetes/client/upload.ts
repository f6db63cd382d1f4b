import * as fs from 'node:fs';
import { HOME_LAYOUT } from '../../bundle/node-layout';
import type { StagedBundle } from '../../plan/staged-bundle';
import { FindingsError, isError } from '../../findings/findings';
import type { Store } from '../settings/types';
import { storeAddress } from '../settings/store';
import { connect } from './store-client';

export interface UploadOptions {
  /**
   * The store's address as seen from this computer: that of a port-forward, say.
   * @default - the pods' own
   */
  readonly endpoint?: string;
  /**
   * Create the bucket if the store has none of that name.
   * @default - only in the trial store of a KubernetesDeployment
   */
  readonly createBucket?: boolean;
  /**
   * Called before each file is sent.
   * @default - nothing is reported
   */
  readonly onUpload?: (role: string, bytes: number) => void;
}

export interface Uploaded {
  /** The bundle's folder: `s3a://bucket/bundle`. */
  readonly location: string;
  readonly files: number;
  readonly bytes: number;
  /** Files that the store had already, and that were therefore not even built. */
  readonly skipped: number;
}

/** The keys are those in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. */
export async function uploadBundle(bundle: StagedBundle, store: Store, options: UploadOptions = {}): Promise<Uploaded> {
  const { findings, options: deployment } = bundle.plan;
  if (findings.some(isError)) throw new FindingsError(findings);
  const { client, home } = await connect(store, deployment.prefix, options.endpoint);
  const { ensureBucket, putFile } = await import('./put-file.js');
  const location = storeAddress(store, deployment.prefix).artifacts;
  const folder = location.slice(`s3a://${store.bucket}/`.length);
  try {
    if (options.createBucket === true) await ensureBucket(client, store.bucket);
    const present = new Set(await home.list(HOME_LAYOUT.bundle));
    const missing = bundle.artifacts.filter(({ name }) => !present.has(name));
    // A pod waits for these, and takes them as the sign that all they name is there.
    const awaited = [bundle.runtime.installer.name, ...bundle.runs.map(({ layer }) => layer.manifest.name)];
    missing.sort((a, b) => Number(awaited.includes(a.name)) - Number(awaited.includes(b.name)));
    let bytes = 0;
    for (const artifact of missing) {
      const file = artifact.materialize();
      const { size } = fs.statSync(file);
      options.onUpload?.(artifact.role, size);
      await putFile(client, { Bucket: store.bucket, Key: `${folder}/${artifact.name}` }, file, size);
      bytes += size;
    }
    return { location, files: missing.length, bytes, skipped: bundle.artifacts.length - missing.length };
  } finally {
    client.destroy();
  }
}
