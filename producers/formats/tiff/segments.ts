import { truncated } from '../../../src/bytes/source-reader.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { Directory } from './directory.js';
import type { Layout } from './layout.js';
import { Compression, Photometric, Tag } from './tags.js';

/** A strip or a tile: where its bytes lie. */
export interface Segment {
  start: number;
  length: number;
}

export function segmentsInPlane({ width, height, segment }: Layout): number {
  return Math.ceil(width / segment.width) * Math.ceil(height / segment.height);
}

/** The bytes in a segment of `rows`, once it is decompressed. */
export function decodedBytes({ segment, samples, bits, isPlanar }: Layout, rows: number): number {
  return Math.ceil((segment.width * (isPlanar ? 1 : samples) * bits) / 8) * rows;
}

/** The page's segments in a file of `size` bytes. `overruns` tells that a length had to be cut to fit. */
export function findSegments(
  directory: Directory,
  layout: Layout,
  size: number,
): { segments: Segment[]; overruns: boolean } {
  const count = segmentsInPlane(layout) * (layout.isPlanar ? layout.samples : 1);
  const either = (tileTag: number, stripTag: number): number[] =>
    directory.values(directory.has(tileTag) ? tileTag : stripTag, count);
  const starts = either(Tag.tileOffsets, Tag.stripOffsets);
  const lengths = either(Tag.tileByteCounts, Tag.stripByteCounts);
  if (starts.length < count) throw corrupt(`The TIFF lists ${starts.length} of its ${count} strips or tiles`);

  const isStored = layout.compression === Compression.none && layout.photometric !== Photometric.yCbCr;
  const segments = starts.map((start, i) => {
    if (start === 0) return { start, length: 0 };
    // Writers get the length of uncompressed data wrong, or leave it out. libtiff, too, works it out.
    const length = isStored ? decodedBytes(layout, rowsIn(layout, i)) : Math.min(lengths[i] || size, size - start);
    if (start >= size || start + length > size) throw truncated(size);
    return { start, length };
  });
  return { segments, overruns: starts.some((start, i) => start + lengths[i] > size) };
}

export function rowsIn(layout: Layout, index: number): number {
  const { height, segment, isTiled } = layout;
  return isTiled
    ? segment.height
    : Math.min(segment.height, height - (index % segmentsInPlane(layout)) * segment.height);
}
