import { viewOf } from '../../../src/bytes/bytes.js';
import { exifOrientation } from '../../../src/containers/exif.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt, unsupported } from '../../../src/protocol/errors.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { DecodeContext } from '../../format.js';
import { isUsableProfile, unusableProfile } from '../icc.js';
import { type Chunk, type ChunkReader, isCritical } from './chunk-reader.js';
import { inflateMetadata, passChunk } from './metadata.js';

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
  /** The ICC profile, if it is usable. */
  profile?: Uint8Array;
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

  const stored = header.chunks.get('iCCP');
  // After its name and its compression method (§11.3.2.3).
  const icc = stored && (await inflateMetadata(stored.subarray(stored.indexOf(0) + 2), context));
  const isGray = header.colorType === ColorType.gray || header.colorType === ColorType.grayAlpha;
  const profile = icc && isUsableProfile(icc, isGray ? 1 : 3) ? icc : undefined;
  if (stored && !profile) header.warnings.add(unusableProfile('PNG'));
  const exif = header.chunks.get('eXIf');
  context.metadata?.note('icc', icc);
  context.metadata?.note('exif', exif);
  context.metadata?.expectMore();
  return { ...header, profile, orientation: exif ? exifOrientation(exif) : 1 };
}

export function damagedChunk({ type }: Chunk): string {
  return `The PNG has a damaged ${type} chunk, which was ignored`;
}

/** Whether the chunk was intact. */
async function readOrSkip(chunks: ChunkReader, chunk: Chunk, header: Header, context: DecodeContext): Promise<boolean> {
  const kept = KEPT_CHUNKS.includes(chunk.type);
  if (!kept && isCritical(chunk)) throw corrupt(`The PNG has an unexpected critical chunk, ${chunk.type}`);
  context.countMetadata(chunk.length);
  if (!kept || header.chunks.has(chunk.type)) return passChunk(chunks, chunk, context);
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
