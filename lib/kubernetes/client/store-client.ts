import type { S3Client } from '@aws-sdk/client-s3';
import type { HomeFolder } from '../../runs/deployed';
import { loadPeer } from '../../runs/load-peer';
import { UserError } from '../../findings/findings';
import { Endpoint } from '../settings/schema';
import type { Store } from '../settings/types';
import { storeAddress } from '../settings/store';

export interface StoreConnection {
  readonly client: S3Client;
  readonly home: HomeFolder;
}

const UNREACHABLE = /^(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|E(NET|HOST)UNREACH|TimeoutError)$/;
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY/;
const REFUSED = /^(InvalidAccessKeyId|SignatureDoesNotMatch|AccessDenied)$/;

function keysFromEnvironment({ secretName }: Store): { accessKeyId: string; secretAccessKey: string } {
  // Not the SDK's own chain, which would sign with whatever AWS profile or role this computer has.
  const accessKeyId = process.env.AWS_ACCESS_KEY_ID?.trim();
  const secretAccessKey = process.env.AWS_SECRET_ACCESS_KEY?.trim();
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey };
  throw new UserError(
    'there are no keys for the store\n' +
      `  remedy: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, to those in the Secret ${secretName} for example`,
  );
}

function explain(error: NodeJS.ErrnoException, endpoint: string, { bucket, secretName }: Store): Error {
  const code = error.code ?? error.name;
  const explained = (fault: string, remedy: string): UserError => new UserError(`${fault}\n  remedy: ${remedy}`);
  if (UNREACHABLE.test(code)) {
    const remedy = "from outside the cluster, keep 'kubectl port-forward' running and give its address as --endpoint";
    return explained(`the store at ${endpoint} cannot be reached (${code})`, remedy);
  }
  if (UNTRUSTED.test(code)) {
    const remedy = "use the name on the certificate, and set NODE_EXTRA_CA_CERTS to its authority's PEM file";
    return explained(`the certificate of ${endpoint} is not trusted: ${error.message}`, remedy);
  }
  if (REFUSED.test(code)) {
    const remedy = `set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to keys for ${bucket}, such as those in the Secret ${secretName}`;
    return explained(`the store at ${endpoint} refused the keys (${code})`, remedy);
  }
  if (code !== 'NoSuchBucket') return error;
  const remedy = "create it, or correct 'store.bucket'; in a trial store, 'multimno-cdk upload' creates it";
  return explained(`the store at ${endpoint} has no bucket ${bucket}`, remedy);
}

/** `override` is the store's address as seen from this computer, where that is not the pods' own. */
export async function connect(store: Store, prefix: string | undefined, override?: string): Promise<StoreConnection> {
  if (override !== undefined && !Endpoint.safeParse(override).success) {
    throw new UserError(`'${override}' is not an endpoint\n  remedy: write it like http://localhost:9000`);
  }
  const [sdk, { s3Home }] = await loadPeer(['@aws-sdk/client-s3'], () =>
    Promise.all([import('@aws-sdk/client-s3'), import('../../runs/s3-home.js')]),
  );
  const { endpoint, region, home } = storeAddress({ ...store, endpoint: override ?? store.endpoint }, prefix);
  const client = new sdk.S3Client({
    endpoint,
    region,
    credentials: keysFromEnvironment(store),
    forcePathStyle: true,
    useDualstackEndpoint: false,
    useFipsEndpoint: false,
    // Many servers refuse the checksum trailers that the SDK adds by default. The signature covers the bytes anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 120_000 },
  });
  client.middlewareStack.add(
    (next) => (request) => next(request).catch((error: Error) => Promise.reject(explain(error, endpoint, store))),
    { step: 'initialize' },
  );
  return { client, home: s3Home(client, store.bucket, prefix, home) };
}
