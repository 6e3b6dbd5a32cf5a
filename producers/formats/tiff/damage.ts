import { createInflate } from 'node:zlib';
import { TimeSlice } from '../../../src/async/time-slice.js';
import { hasCode } from '../../../src/protocol/errors.js';
import { rehearseWithSharp, type SharpRequest } from '../../sharp.js';
import { isOldLzw, oldLzwFills } from './old-lzw.js';
import { fileOf, type Page } from './pixels.js';
import { fieldsFor } from './plain-file.js';
import { decodedBytes, rowsIn, segmentsInPlane } from './segments.js';
import { Compression, Tag } from './tags.js';

const CHUNK_BYTES = 256 * 1024;
/** Of data in these, libtiff also complains where other readers show the image whole. */
const FORGIVING: number[] = [
  Compression.jpeg,
  Compression.packBits,
  Compression.huffman,
  Compression.huffmanWords,
  Compression.group3,
  Compression.group4,
];

export type Condition = 'sound' | 'irregular' | 'damaged';

/** Judges the page's data. `passes` tells whether sharp decodes it when it fails on every warning. */
export async function conditionOf(page: Page, request: SharpRequest, passes: Promise<boolean>): Promise<Condition> {
  const [passed, hasBadChecksum] = await Promise.all([passes, failsChecksum(page, request.signal)]);
  if (hasBadChecksum) return 'damaged';
  const { layout, segments } = page;
  const isForgiving = FORGIVING.includes(layout.compression);
  if (passed) return isForgiving && layout.isTiled && (await hasIrregularTile(page, request)) ? 'irregular' : 'sound';
  const isSparse = segments.some(({ length }) => length === 0);
  if (isForgiving || isSparse) return 'irregular';
  return layout.compression === Compression.lzw && (await isSoundOldLzw(page)) ? 'sound' : 'damaged';
}

async function isSoundOldLzw({ layout, file, segments }: Page): Promise<boolean> {
  const slice = new TimeSlice();
  for (const [i, { start, length }] of segments.entries()) {
    const stream = file.subarray(start, start + length);
    if (!isOldLzw(stream) || !oldLzwFills(stream, decodedBytes(layout, rowsIn(layout, i)))) return false;
    if (slice.spent) await slice.renew();
  }
  return true;
}

/** libvips drops the decoder's warnings about a tile, but not about a strip. So the tiles are tried as a pile of strips. */
async function hasIrregularTile(page: Page, request: SharpRequest): Promise<boolean> {
  const { layout, directory, segments } = page;
  const size = { width: layout.segment.width, height: layout.segment.height * segmentsInPlane(layout) };
  const pile = fileOf(page, fieldsFor({ ...layout, ...size, isTiled: false }, directory), segments);
  try {
    await rehearseWithSharp(pile, { ...request, size, strict: true });
    return false;
  } catch (error) {
    if (hasCode(error, 'CORRUPT')) return true;
    throw error;
  }
}

/** libtiff stops inflating when a segment is full, and so misses the checksum of one that damage has made longer. */
async function failsChecksum({ layout, directory, file, segments }: Page, signal: AbortSignal): Promise<boolean> {
  const isDeflate = layout.compression === Compression.deflate || layout.compression === Compression.oldDeflate;
  if (!isDeflate || (directory.value(Tag.fillOrder) ?? 1) !== 1) return false;
  const full = decodedBytes(layout, layout.segment.height);
  for (const { start, length } of segments) {
    if (signal.aborted) break;
    if (length > 0 && (await isBadStream(file.subarray(start, start + length), full))) return true;
  }
  return false;
}

/** A writer may pad a segment or leave out the stream's end. Padding is followed for a bounded stretch only. */
function isBadStream(stream: Uint8Array, full: number): Promise<boolean> {
  return new Promise((resolve) => {
    const inflater = createInflate({ chunkSize: Math.min(CHUNK_BYTES, full + 64) });
    let inflated = 0;
    inflater.on('data', (chunk: Uint8Array) => {
      inflated += chunk.length;
      if (inflated > 4 * full + 1024) inflater.destroy();
    });
    inflater.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code !== 'Z_BUF_ERROR' || inflated > full));
    inflater.on('close', () => resolve(false));
    inflater.end(stream);
  });
}
