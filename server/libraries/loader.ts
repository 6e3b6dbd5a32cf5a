import { stat } from 'node:fs/promises';
import type { ImageSource } from '../../producers/file-source.js';
import { prepareImageSource, releaseSource } from '../../producers/file-source.js';
import { isResponse } from '../../src/bytes/byte-source.js';
import { bytesOf } from '../../src/pixels/pixels.js';
import { ImageError } from '../../src/protocol/errors.js';
import type { Found, Library } from './library.js';
import { contentValidator, versionIn, versionOfFile } from './validators.js';

type Loaded = ImageSource | undefined | null;

/** What would leave a folder that the path is joined to: nothing, a root, a `..` or a NUL. */
const ESCAPES = /^$|^[/\\]|(^|[/\\])\.\.($|[/\\])|\0/;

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
  const stats = await stat(source).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' && error.code !== 'ENOTDIR') throw error;
  });
  return stats?.isFile() ? { source, ...versionOfFile(stats) } : undefined;
}

/** An origin's 404 is ours, and anything else but a whole file is its failure. */
export function foundIn(response: Response): Found | undefined {
  if (response.status === 200) return { source: response, ...versionIn(response) };
  releaseSource(response);
  if (response.status !== 404) throw new ImageError('SOURCE_FAILED', `The origin answered ${response.status}`);
  return undefined;
}
