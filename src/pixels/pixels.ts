import { bandsOf, type Rect } from './geometry.js';

/** One byte a pixel, which indexes up to 256 entries of `0xRRGGBBAA`. */
export interface IndexedPixels extends Rect {
  encoding: 'indexed';
  data: Uint8Array;
  palette: Uint32Array;
}

/** Bytes R, G, B, A. */
export interface RgbaPixels extends Rect {
  encoding: 'rgba';
  data: Uint8Array;
}

/** 16-bit samples R, G, B, A. */
export interface Rgba16Pixels extends Rect {
  encoding: 'rgba16';
  data: Uint16Array;
}

/** A rectangle of sRGB pixels with straight alpha, rows back to back. `toRgba` reads any of the three kinds. */
export type Pixels = IndexedPixels | RgbaPixels | Rgba16Pixels;

export type DirectPixels = RgbaPixels | Rgba16Pixels;
export type Samples = Uint8Array | Uint16Array;
type Elements = Samples | Uint32Array;

export const OPAQUE_BLACK = 0x000000ff;

export function samplesPerPixel({ encoding }: Pick<Pixels, 'encoding'>): number {
  return encoding === 'indexed' ? 1 : 4;
}

const KINDS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };

/** A zeroed array of the same kind as `like`. Never a `Buffer`, whose `slice` does not copy. */
export function allocateLike<T extends Elements>(like: T, length: number): T {
  return new KINDS[like.BYTES_PER_ELEMENT as 1 | 2 | 4](length) as T;
}

/** Quicker than `slice`, which first fills the copy with zeros. */
export function copyOf<T extends Elements>(array: T): T {
  return new KINDS[array.BYTES_PER_ELEMENT as 1 | 2 | 4](array) as T;
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** The same memory as 32-bit words, so that an RGBA pixel is `0xAABBGGRR`. A copy if it is not aligned. */
export function wordsOf(samples: Samples): Uint32Array {
  const aligned = samples.byteOffset % 4 === 0 ? samples : copyOf(samples);
  return new Uint32Array(aligned.buffer, aligned.byteOffset, aligned.byteLength >>> 2);
}

/** `wordsOf` for hot loops: V8 keeps signed words in registers, and may box unsigned ones. */
export function signedWordsOf(samples: Samples): Int32Array {
  const { buffer, byteOffset, length } = wordsOf(samples);
  return new Int32Array(buffer, byteOffset, length);
}

/** Between a palette's `0xRRGGBBAA` and an RGBA pixel's word, either way. */
export function swapBytes(word: number): number {
  return ((word << 24) | ((word & 0xff00) << 8) | ((word >>> 8) & 0xff00) | (word >>> 24)) >>> 0;
}

/** RGBA pixels of the depth that `data` has. */
export function directPixels({ x, y, width, height }: Rect, data: Samples): DirectPixels {
  return { x, y, width, height, encoding: data.BYTES_PER_ELEMENT === 2 ? 'rgba16' : 'rgba', data } as DirectPixels;
}

/** Pixels of the same encoding and palette as `like`. */
export function pixelsLike(like: Pixels, rect: Rect, data: Samples): Pixels {
  if (like.encoding !== 'indexed') return directPixels(rect, data);
  const { x, y, width, height } = rect;
  return { x, y, width, height, encoding: 'indexed', data: data as Uint8Array, palette: like.palette };
}

/** A palette as a row of pixels, so that its entries can be converted once, and not each pixel. */
export function paletteAsPixels(palette: Uint32Array): DirectPixels {
  return directPixels({ x: 0, y: 0, width: palette.length, height: 1 }, bytesOf(palette.map(swapBytes)));
}

export function copyPixels(pixels: Pixels): Pixels {
  return pixelsLike(pixels, pixels, copyOf(pixels.data));
}

/** The pixels as bytes R, G, B, A. It is `pixels.data` itself when that is RGBA, so do not write to it. */
export function toRgba(pixels: Pixels): Uint8Array {
  if (pixels.encoding === 'rgba') return pixels.data;
  if (pixels.encoding === 'indexed') return bytesOf(lookUp(pixels.data, pixels.palette.map(swapBytes)));
  const { data } = pixels;
  const bytes = new Uint8Array(data.length);
  for (let i = 0; i < data.length; i++) bytes[i] = data[i] >>> 8;
  return bytes;
}

export function toWords(pixels: Pixels): Uint32Array {
  return wordsOf(toRgba(pixels));
}

export function toRgba16(pixels: Pixels): Uint16Array {
  if (pixels.encoding === 'rgba16') return pixels.data;
  const bytes = toRgba(pixels);
  const shorts = new Uint16Array(bytes.length);
  for (let i = 0; i < bytes.length; i++) shorts[i] = bytes[i] * 257;
  return shorts;
}

/** RGBA samples at the pixels' own depth. */
export function toSamples(pixels: Pixels): Samples {
  return pixels.encoding === 'rgba16' ? pixels.data : toRgba(pixels);
}

export function lookUp(indices: Uint8Array | Uint32Array, table: Uint32Array): Uint32Array {
  const words = new Uint32Array(indices.length);
  for (let i = 0; i < indices.length; i++) words[i] = table[indices[i]];
  return words;
}

/** `palette`, made long enough for all of `indices`. Browsers draw an index without an entry black. */
export function coveringPalette(palette: Uint32Array, indices: Uint8Array): Uint32Array {
  const entries = palette.length;
  if (entries >= 256) return entries > 256 ? palette.subarray(0, 256) : palette;
  for (let i = 0; i < indices.length; i++) if (indices[i] >= entries) return padPalette(palette);
  return palette;
}

export function withCoveringPalette<T extends Pixels>(pixels: T): T {
  return pixels.encoding === 'indexed' ? { ...pixels, palette: coveringPalette(pixels.palette, pixels.data) } : pixels;
}

export function padPalette(palette: Uint32Array): Uint32Array {
  const padded = new Uint32Array(256).fill(OPAQUE_BLACK);
  padded.set(palette);
  return padded;
}

/** Black to white in `2 ** bits` even steps. */
export function grayRamp(bits: number): Uint32Array {
  const last = 2 ** bits - 1;
  return Uint32Array.from({ length: last + 1 }, (_, level) => Math.round((level * 255) / last) * 0x01010100 + 0xff);
}

/** `count` rows of `length` elements, back to back. A view where they already are. */
export function tightRows<T extends Elements>(
  data: T,
  offset: number,
  stride: number,
  length: number,
  count: number,
): T {
  if (stride === length || count === 1) return data.subarray(offset, offset + length * count) as T;
  const rows = allocateLike(data, length * count);
  for (let row = 0, from = offset; row < count; row++, from += stride) {
    rows.set(data.subarray(from, from + length), row * length);
  }
  return rows;
}

/** The part of `pixels` in `rect`, which must lie inside them. */
export function slicePixels(pixels: Pixels, rect: Rect): Pixels {
  const samples = samplesPerPixel(pixels);
  const offset = ((rect.y - pixels.y) * pixels.width + rect.x - pixels.x) * samples;
  return pixelsLike(
    pixels,
    rect,
    tightRows(pixels.data, offset, pixels.width * samples, rect.width * samples, rect.height),
  );
}

/** Copies `area` of `source` to the same place in `target`. Both have one encoding, and hold all of the area. */
export function paintInto(target: Pixels, source: Pixels, area: Rect = source): void {
  const samples = samplesPerPixel(source);
  const offsetIn = ({ x, y, width }: Rect, row: number): number => ((area.y + row - y) * width + area.x - x) * samples;
  // Whole rows lie back to back on both sides, and go in one copy.
  const rows = area.width === source.width && area.width === target.width ? area.height : 1;
  for (let row = 0; row < area.height; row += rows) {
    const from = offsetIn(source, row);
    target.data.set(source.data.subarray(from, from + rows * area.width * samples), offsetIn(target, row));
  }
}

/** Views of `pixels` that are each quick to handle. */
export function* splitIntoBands(pixels: Pixels): Generator<Pixels> {
  for (const band of bandsOf(pixels)) yield slicePixels(pixels, band);
}
