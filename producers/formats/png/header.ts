import { promisify } from 'node:util';
import { inflate } from 'node:zlib';
import { viewOf } from '../../../src/bytes/bytes.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { DecodeContext } from '../../format.js';
import { exifOrientation } from '../ifd.js';
import { type Chunk, type ChunkReader, isCritical } from './chunk-reader.js';

// Section numbers are those of the PNG specification, third edition.
export const ColorType = { gray: 0, rgb: 2, palette: 3, grayAlpha: 4, rgba: 6 } as const;

/** Table 12: the channels and bit depths of each colour type. */
const COLOR_TYPES: Record<number, { channels: number; depths: number[] } | undefined> = {
  [ColorType.gray]: { channels: 1, depths: [1, 2, 4, 8, 16] },
  [ColorType.rgb]: { channels: 3, depths: [8, 16] },
  [ColorType.palette]: { channels: 1, depths: [1, 2, 4, 8] },
  [ColorType.grayAlpha]: { channels: 2, depths: [8, 16] },
  [ColorType.rgba]: { channels: 4, depths: [8, 16] },
};
const KEPT_CHUNKS = ['PLTE', 'tRNS', 'iCCP', 'eXIf', 'acTL', 'fcTL'];

/** All that comes before the image data. */
export interface Header extends Size {
  bitDepth: number;
  colorType: number;
  channels: number;
  interlaced: boolean;
  orientation: number;
  /** The data of the first intact chunk of each type that matters to the pixels. */
  chunks: Map<string, Uint8Array>;
  warnings: Set<string>;
}

export async function readHeader(chunks: ChunkReader, context: DecodeContext): Promise<Header> {
  const first = await chunks.peek();
  if (first.type === 'CgBI') throw unsupported("The file is Apple's CgBI variant of PNG, which cannot be decoded");
  const data = first.type === 'IHDR' && first.length === 13 && (await chunks.read());
  if (!data) throw corrupt('The PNG does not begin with an IHDR chunk');
  const header = parseImageHeader(data);
  enforce(context.limits, 'maxPixels', header.width * header.height);

  for (let chunk = await chunks.peek(); chunk.type !== 'IDAT'; chunk = await chunks.peek()) {
    if (chunk.type === 'IEND') throw corrupt('The PNG has no image data');
    if (!(await readOrSkip(chunks, chunk, header, context))) header.warnings.add(damagedChunk(chunk));
  }

  const profile = header.chunks.get('iCCP');
  if (profile && !(await inflates(profile, context))) {
    header.chunks.delete('iCCP');
    header.warnings.add('The PNG has a damaged colour profile, which was ignored');
  }
  const exif = header.chunks.get('eXIf');
  return { ...header, orientation: exif ? exifOrientation(exif) : 1 };
}

export function damagedChunk({ type }: Chunk): string {
  return `The PNG has a damaged ${type} chunk, which was ignored`;
}

/** Whether the chunk was intact. */
async function readOrSkip(chunks: ChunkReader, chunk: Chunk, header: Header, context: DecodeContext): Promise<boolean> {
  const kept = KEPT_CHUNKS.includes(chunk.type);
  if (!kept && isCritical(chunk)) throw corrupt(`The PNG has an unexpected critical chunk, ${chunk.type}`);
  context.countMetadata(chunk.length);
  if (!kept || header.chunks.has(chunk.type)) return chunks.skip();
  const data = await chunks.read();
  if (data) header.chunks.set(chunk.type, data);
  return data !== undefined;
}

/** §11.2.1 */
function parseImageHeader(data: Uint8Array): Header {
  const [bitDepth, colorType, compression, filtering, interlacing] = data.subarray(8);
  const kind = COLOR_TYPES[colorType];
  if (!kind?.depths.includes(bitDepth)) throw corrupt(`PNG has no colour type ${colorType} with ${bitDepth} bits`);
  if (compression !== 0 || filtering !== 0 || interlacing > 1) {
    throw corrupt('The PNG names an unknown compression, filter or interlace method');
  }
  return {
    width: viewOf(data).getUint32(0),
    height: viewOf(data).getUint32(4),
    bitDepth,
    colorType,
    channels: kind.channels,
    interlaced: interlacing === 1,
    orientation: 1,
    chunks: new Map(),
    warnings: new Set(),
  };
}

/** Checks an `iCCP` chunk (§11.3.2.3), and counts its inflated size before sharp meets it. */
async function inflates(chunk: Uint8Array, context: DecodeContext): Promise<boolean> {
  const maxOutputLength = Math.min(context.limits.maxMetadataBytes + 1, 2 ** 31 - 1);
  const length = await promisify(inflate)(chunk.subarray(chunk.indexOf(0) + 2), { maxOutputLength }).then(
    (profile) => profile.length,
    (error: NodeJS.ErrnoException) => (error.code === 'ERR_BUFFER_TOO_LARGE' ? maxOutputLength : 0),
  );
  context.countMetadata(length);
  return length > 0;
}
