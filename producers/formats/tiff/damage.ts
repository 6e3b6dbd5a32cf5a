import { createInflate } from 'node:zlib';
import { hasCode } from '../../../src/protocol/errors.js';
import { rehearseWithSharp, type SharpRequest } from '../../sharp.js';
import { fileOf, type Page } from './pixels.js';
import { fieldsFor } from './plain-file.js';
import { decodedBytes, segmentsInPlane } from './segments.js';
import { Compression, Tag } from './tags.js';

const CHUNK_BYTES = 256 * 1024;
const CHECKED: number[] = [Compression.none, Compression.deflate, Compression.oldDeflate, Compression.webp];

/**
 * Whether a complaint of libtiff's proves damage. Of JPEG, fax and PackBits data it also complains where other readers
 * show the image whole, and always of the LZW from before TIFF 6.0 and of the empty tiles of a sparse file.
 */
export function complaintIsDamage({ layout, file, segments }: Page): boolean {
  if (segments.some(({ length }) => length === 0)) return false;
  if (layout.compression !== Compression.lzw) return CHECKED.includes(layout.compression);
  const { start } = segments[0];
  const isOldStyle = file[start] === 0 && (file[start + 1] & 1) === 1;
  return !isOldStyle;
}

/** libvips drops the decoder's warnings about a tile, but not about a strip. So the tiles are tried as a pile of strips. */
export async function hasIrregularTile(page: Page, request: SharpRequest): Promise<boolean> {
  const { layout, directory, segments } = page;
  if (!layout.isTiled || CHECKED.includes(layout.compression) || layout.compression === Compression.lzw) return false;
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
export async function failsChecksum(
  { layout, directory, file, segments }: Page,
  signal: AbortSignal,
): Promise<boolean> {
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
