import { DeleteObjectCommand, type S3Client } from '@aws-sdk/client-s3';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { download } from './s3-download.js';
import { upload } from './s3-upload.js';
import { checkKey, type ImageStore, isKey } from './store.js';

/** Where an `s3Store` keeps its objects. */
export interface S3StoreOptions {
  /** It brings the region, the endpoint, the keys and the retries. The store never destroys it. */
  client: S3Client;
  bucket: string;
  /** A folder in the bucket: `media` and `media/` are the same, so that no key reaches `media-private/`. */
  prefix?: string;
}

/** S3 answers a longer key with 400, where a visitor should get 404. */
const MAX_KEY_BYTES = 1024;

/** A store in a bucket of S3, or of a service with its API. Needs `@aws-sdk/client-s3`. */
export function s3Store({ client, bucket, prefix = '' }: S3StoreOptions): ImageStore {
  if (typeof client?.send !== 'function') throw new IllegalArgumentException('s3Store needs an S3Client as `client`');
  if (typeof bucket !== 'string' || !bucket) throw new IllegalArgumentException('s3Store needs the name of a `bucket`');
  const folder = folderOf(prefix);
  const objectAt = (key: string) => ({ Bucket: bucket, Key: folder + key });
  const canExist = (key: string) => isKey(key) && Buffer.byteLength(folder + key) <= MAX_KEY_BYTES;
  return {
    async save(key, body, options) {
      checkKey(key);
      await upload(client, objectAt(key), body, options);
    },
    async load(key, signal) {
      return canExist(key) ? download(client, objectAt(key), signal) : undefined;
    },
    async remove(key) {
      if (canExist(key)) await client.send(new DeleteObjectCommand(objectAt(key)));
    },
  };
}

function folderOf(prefix: string): string {
  if (prefix === '') return '';
  if (typeof prefix !== 'string' || !isKey(prefix.replace(/\/$/, ''))) {
    throw new IllegalArgumentException(`The prefix ${JSON.stringify(prefix)} is no path inside the bucket`);
  }
  return prefix.endsWith('/') ? prefix : `${prefix}/`;
}
