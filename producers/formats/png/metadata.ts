import { createInflate } from 'node:zlib';
import { concat, viewOf } from '../../../src/bytes/bytes.js';
import { densityOf, PER_INCH } from '../../../src/containers/density.js';
import { DATASET_MARKER, encodeResource, ResourceId } from '../../../src/containers/photoshop.js';
import { PER_METRE, XMP_KEYWORD } from '../../../src/containers/png.js';
import { ImageError } from '../../../src/protocol/errors.js';
import type { Density } from '../../../src/protocol/metadata.js';
import type { DecodeContext } from '../../format.js';
import type { Chunk, ChunkReader } from './chunk-reader.js';

const TEXT_CHUNKS = ['iTXt', 'zTXt', 'tEXt'];
/** PNG has no chunk for IPTC, so ImageMagick and ExifTool write it as text. */
const IPTC_KEYWORDS = ['Raw profile type iptc\0', 'Raw profile type 8bim\0'];
const DENSITY_BYTES = 9;

/** Passes the next chunk, which the pixels do not need, and notes it if it is metadata. Tells whether it was intact. */
export async function passChunk(chunks: ChunkReader, { type }: Chunk, context: DecodeContext): Promise<boolean> {
  const keyword = TEXT_CHUNKS.includes(type) ? await knownKeyword(chunks) : undefined;
  if (type !== 'eXIf' && type !== 'pHYs' && !keyword) return chunks.skip();
  const data = await chunks.read();
  const notes = context.metadata;
  if (!data || !notes) return data !== undefined;

  if (type === 'eXIf') notes.note('exif', data);
  else if (!keyword) notes.noteDensity(physicalDensity(data));
  else if (keyword === XMP_KEYWORD)
    notes.note('xmp', notes.found.xmp ? undefined : await textOf(type, data.subarray(keyword.length), context));
  else {
    const text = await textOf(type, data.subarray(keyword.length), context);
    if (text) notes.noteResources(rawResources(text));
  }
  return true;
}

async function knownKeyword(chunks: ChunkReader): Promise<string | undefined> {
  for (const keyword of [XMP_KEYWORD, ...IPTC_KEYWORDS]) if (await chunks.beginsWith(keyword)) return keyword;
  return undefined;
}

/** §11.3.4.3 */
function physicalDensity(data: Uint8Array): Density | undefined {
  if (data.length !== DENSITY_BYTES || data[8] !== PER_METRE) return undefined;
  return densityOf(viewOf(data).getUint32(0), viewOf(data).getUint32(4), PER_INCH.metre);
}

/** The text is a name, a length and hexadecimal digits, which spell resources or bare IPTC. */
function rawResources(text: Uint8Array): Uint8Array {
  const digits = Buffer.from(text)
    .toString('latin1')
    .replace(/^\s*\S+\s+\d+|\s/g, '');
  const data = Buffer.from(digits, 'hex');
  return data[0] === DATASET_MARKER ? encodeResource({ id: ResourceId.iptc, data }) : data;
}

/** `data` follows the keyword. XMP belongs in `iTXt`, but libvips and others write the other two (§11.3.3). */
async function textOf(type: string, data: Uint8Array, context: DecodeContext): Promise<Uint8Array | undefined> {
  if (type === 'tEXt') return data;
  if (type === 'zTXt') return inflateMetadata(data.subarray(1), context);
  // A compression flag and method, a language and a translated keyword come first.
  const afterLanguage = data.indexOf(0, 2) + 1;
  const text = data.subarray(data.indexOf(0, afterLanguage) + 1);
  return data[0] === 1 ? inflateMetadata(text, context) : text;
}

/** `undefined` if the data is damaged. What it inflates to counts even then, since the work has been done. */
export async function inflateMetadata(data: Uint8Array, context: DecodeContext): Promise<Uint8Array | undefined> {
  const parts: Uint8Array[] = [];
  try {
    for await (const part of createInflate().end(data)) {
      context.countMetadata(part.length);
      parts.push(part);
    }
  } catch (error) {
    if (error instanceof ImageError) throw error;
    return undefined;
  }
  return parts.length > 0 ? concat(parts) : undefined;
}
