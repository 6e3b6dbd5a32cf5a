import { stat } from 'node:fs/promises';
import type { ImageSource } from '../../producers/file-source.js';
import { prepareImageSource, releaseSource } from '../../producers/file-source.js';
import { isResponse } from '../../src/bytes/byte-source.js';
import { bytesOf } from '../../src/pixels/pixels.js';
import { ImageError } from '../../src/protocol/errors.js';
import { HttpError } from '../http-error.js';
import { logFailure } from '../secrets.js';
import type { Found, Library } from './library.js';
import { contentValidator, versionIn, versionOfFile } from './validators.js';

type Loaded = ImageSource | undefined | null;

/** What would leave a folder that the path is joined to: nothing, a root, a `..` or a NUL. */
const ESCAPES = /^$|^[/\\]|(^|[/\\])\.\.($|[/\\])|\0/;

/** S3 says 403 for a missing key to a client that may not list. */
const MISSING = [403, 404, 410];
const OVERLOADED = [429, 503];
const WITHOUT_CONTENT = [204, 205];

/** The images that a function of the user's finds. */
export function openLoader(load: (path: string, signal: AbortSignal) => Loaded | Promise<Loaded>): Library {
  return {
    isRemote: true,
    async find(name, signal) {
      const source = ESCAPES.test(name) ? undefined : await load(name, signal);
      return source ? identify(source) : undefined;
    },
  };
}

async function identify(source: ImageSource): Promise<Found | undefined> {
  if (isResponse(source)) return foundIn(source);
  if (ArrayBuffer.isView(source)) return { source, validator: contentValidator(bytesOf(source)) };
  if (source instanceof ArrayBuffer) return { source, validator: contentValidator(new Uint8Array(source)) };
  if (typeof source !== 'string' && !(source instanceof URL)) return { source };
  prepareImageSource(source)(); // It opens nothing yet, and refuses an http URL and the like with a hint.
  const path = /^file:\/\//i.test(String(source)) ? new URL(source) : source;
  const stats = await stat(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
  });
  return stats?.isFile() ? { source, ...versionOfFile(stats) } : undefined;
}

/** What an origin's status means for us. One that is not in the table is its failure. */
export function foundIn(response: Response): Found | undefined {
  if (isWhole(response)) return { source: response, ...versionIn(response) };
  releaseSource(response);
  const { status, headers } = response;
  const message = `The origin answered ${status}`;
  // It may as well mean wrong credentials, which nobody would find behind a silent 404.
  if (status === 403) logFailure('an image counts as missing', message);
  if (MISSING.includes(status)) return undefined;
  if (!OVERLOADED.includes(status)) throw new ImageError('SOURCE_FAILED', message);
  const delay = headers.get('retry-after');
  throw new HttpError(503, 'BUSY', message, delay ? { 'retry-after': delay } : {});
}

/** Whether an answer is about a whole file. A 206 is if its range runs from the first byte to the last. */
export function isWhole({ ok, status, headers }: Response): boolean {
  if (status !== 206) return ok && !WITHOUT_CONTENT.includes(status);
  const [, last, length] = /^bytes 0-(\d+)\/(\d+)$/i.exec(headers.get('content-range') ?? '') ?? [];
  return Number(last) + 1 === Number(length);
}
