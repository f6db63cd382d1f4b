import * as fs from 'node:fs';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateBucketCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
  type CompletedPart,
  type S3Client,
} from '@aws-sdk/client-s3';

interface Target {
  readonly Bucket: string;
  readonly Key: string;
}

const PART_BYTES = 16 * 1024 * 1024;

export async function ensureBucket(client: S3Client, bucket: string): Promise<void> {
  try {
    await client.send(new CreateBucketCommand({ Bucket: bucket }));
  } catch (error) {
    if (!/^BucketAlready(Exists|OwnedByYou)$/.test((error as Error).name)) throw error;
  }
}

/** A part is held in memory, since the SDK can neither sign a stream nor send it a second time. */
async function putInParts(client: S3Client, target: Target, file: string): Promise<void> {
  const { UploadId } = await client.send(new CreateMultipartUploadCommand(target));
  const upload = { ...target, UploadId };
  try {
    const Parts: CompletedPart[] = [];
    for await (const Body of fs.createReadStream(file, { highWaterMark: PART_BYTES }) as AsyncIterable<Buffer>) {
      const PartNumber = Parts.length + 1;
      const { ETag } = await client.send(new UploadPartCommand({ ...upload, PartNumber, Body }));
      Parts.push({ PartNumber, ETag });
    }
    await client.send(new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } }));
  } catch (error) {
    await client.send(new AbortMultipartUploadCommand(upload)).catch(() => undefined);
    throw error;
  }
}

/** The object appears whole or not at all. */
export async function putFile(client: S3Client, target: Target, file: string, size: number): Promise<void> {
  if (size > PART_BYTES) await putInParts(client, target, file);
  else await client.send(new PutObjectCommand({ ...target, Body: fs.readFileSync(file) }));
}
