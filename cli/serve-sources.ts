import { basename, resolve } from 'node:path';
import type { Library } from '../server/libraries/library.js';
import { openSamples } from '../server/libraries/samples.js';
import { libraryOf } from '../server/options.js';

const isBucket = (origin: string): boolean => /^s3:/i.test(origin);

/** The images that `serve` offers. */
export async function openLibrary(folder: string | undefined, origin: string | undefined): Promise<Library> {
  if (origin === undefined) return folder === undefined ? openSamples() : libraryOf({ folder });
  return isBucket(origin) ? openBucket(origin) : libraryOf({ origin });
}

/** The log shows neither a local path nor credentials. */
export function nameOfLibrary(folder: string | undefined, origin: string | undefined): string {
  if (origin !== undefined) return isBucket(origin) ? `s3://${placeIn(origin).bucket}` : new URL(origin).host;
  return folder === undefined ? 'generated samples' : basename(resolve(folder));
}

async function openBucket(origin: string): Promise<Library> {
  const place = placeIn(origin);
  const { S3Client } = await import('@aws-sdk/client-s3').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Error('s3:// needs the AWS SDK: npm install @aws-sdk/client-s3', { cause: error });
  });
  const { s3Store } = await import('../s3.js');
  const client = new S3Client({});
  const { load } = s3Store({ client, ...place });
  // The SDK would otherwise complain at each request, and not at the start.
  await client.config.region().catch((cause: unknown) => {
    throw new Error('The AWS SDK finds no valid region: set AWS_REGION', { cause });
  });
  return libraryOf({ load });
}

/** The prefix is taken as it is typed, without percent-decoding, as AWS's own command takes it. */
function placeIn(origin: string): { bucket: string; prefix: string } {
  const [, bucket, prefix = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(origin) ?? [];
  if (!bucket) throw new Error('A bucket is s3://bucket or s3://bucket/prefix; its keys come from the environment');
  return { bucket, prefix };
}
