import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { XMP_KEYWORD } from '../../../src/containers/png.js';
import type { DecodeContext } from '../../format.js';
import type { Chunk, ChunkReader } from './chunk-reader.js';

const TEXT_CHUNKS = ['iTXt', 'zTXt', 'tEXt'];

/** Passes the next chunk, which the pixels do not need, and notes it if it is metadata. Tells whether it was intact. */
export async function passChunk(chunks: ChunkReader, { type }: Chunk, context: DecodeContext): Promise<boolean> {
  if (type !== 'eXIf' && !(TEXT_CHUNKS.includes(type) && (await chunks.beginsWith(XMP_KEYWORD)))) return chunks.skip();
  const data = await chunks.read();
  if (data && type === 'eXIf') context.metadata?.note('exif', data);
  if (data && type !== 'eXIf' && !context.metadata?.found.xmp)
    context.metadata?.note('xmp', await textOf(type, data, context));
  return data !== undefined;
}

/** XMP belongs in `iTXt`, but libvips and others write it as plain or compressed text (§11.3.3). */
async function textOf(type: string, data: Uint8Array, context: DecodeContext): Promise<Uint8Array | undefined> {
  if (type === 'tEXt') return data.subarray(XMP_KEYWORD.length);
  if (type === 'zTXt') return inflateMetadata(data.subarray(XMP_KEYWORD.length + 1), context);
  // A compression flag and method, a language and a translated keyword come first.
  const afterLanguage = data.indexOf(0, XMP_KEYWORD.length + 2) + 1;
  const text = data.subarray(data.indexOf(0, afterLanguage) + 1);
  return data[XMP_KEYWORD.length] === 1 ? inflateMetadata(text, context) : text;
}

/** Counts the inflated size. `undefined` if the data is damaged. */
export async function inflateMetadata(data: Uint8Array, context: DecodeContext): Promise<Uint8Array | undefined> {
  const maxOutputLength = Math.min(context.limits.maxMetadataBytes + 1, 2 ** 31 - 1);
  const inflated = await promisify(inflate)(data, { maxOutputLength }).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ERR_BUFFER_TOO_LARGE') context.countMetadata(maxOutputLength);
    return undefined;
  });
  context.countMetadata(inflated?.length ?? 0);
  return inflated?.length ? inflated : undefined;
}
