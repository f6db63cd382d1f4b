import type { ClusterControllerClient, WorkflowTemplateServiceClient } from '@google-cloud/dataproc';
import type { Storage } from '@google-cloud/storage';
import { loadPeer } from '../../runs/load-peer';

const PEERS = ['@google-cloud/storage', '@google-cloud/dataproc'];

/** gcloud's own variables for a private endpoint, so that one setting serves both it and us. */
function endpointOverride(service: 'STORAGE' | 'DATAPROC'): URL | undefined {
  const url = process.env[`CLOUDSDK_API_ENDPOINT_OVERRIDES_${service}`];
  return url ? new URL(url) : undefined;
}

export async function storageClient(): Promise<Storage> {
  // The package declares its classes twice, once for `import` and once for `require`.
  const sdk = (await loadPeer(PEERS, () => import('@google-cloud/storage'))) as unknown as { Storage: typeof Storage };
  return new sdk.Storage({ apiEndpoint: endpointOverride('STORAGE')?.origin, useAuthWithCustomEndpoint: true });
}

export interface DataprocClients {
  readonly clusters: ClusterControllerClient;
  readonly workflows: WorkflowTemplateServiceClient;
}

export async function dataprocClients(project: string, region: string): Promise<DataprocClients> {
  const sdk = await loadPeer(PEERS, () => import('@google-cloud/dataproc'));
  const url = endpointOverride('DATAPROC') ?? new URL(`https://${region}-dataproc.googleapis.com`);
  const protocol = url.protocol.slice(0, -1);
  const port = Number(url.port || (protocol === 'http' ? 80 : 443));
  // HTTP passes proxies that gRPC does not, and leaves no channel open to keep the command alive.
  const options = { fallback: true, projectId: project, apiEndpoint: url.hostname, port, protocol };
  return {
    clusters: new sdk.ClusterControllerClient(options),
    workflows: new sdk.WorkflowTemplateServiceClient(options),
  };
}
