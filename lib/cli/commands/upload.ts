import { loadDeployment } from '../../deployment/load';
import { planKubernetes } from '../../kubernetes/platform';
import { storeOf } from '../../kubernetes/settings/store';
import { uploadBundle } from '../../kubernetes/client/upload';
import { stageBundle } from '../../plan/staged-bundle';
import { FindingsError, isError } from '../../findings/findings';
import { counted } from '../output/report';

export interface UploadCommandOptions {
  readonly file?: string;
  readonly endpoint?: string;
}

function size(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${Math.round(bytes / 1e6)} MB`;
}

export async function uploadCommand({ file, endpoint }: UploadCommandOptions): Promise<number> {
  const { name, options, kubernetes: section = {}, locate } = loadDeployment(file, 'kubernetes');
  const plan = planKubernetes(section, options);
  if (plan.findings.some(isError)) throw new FindingsError(locate(plan.findings));
  const { location, files, bytes, skipped } = await uploadBundle(stageBundle(plan), storeOf(name, section), {
    endpoint,
    createBucket: section.store === undefined,
    onUpload: (role, length) => process.stderr.write(`Uploading ${role} (${size(length)})\n`),
  });
  process.stdout.write(
    `Uploaded ${counted(files, 'file')} (${size(bytes)}) to ${location}; ${skipped} already there\n`,
  );
  return 0;
}
