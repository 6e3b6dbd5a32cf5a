import { viewOf } from '../../../src/bytes/bytes.js';
import type { Rect } from '../../../src/pixels/geometry.js';
import { unpackRow } from '../../../src/pixels/packing.js';
import { bytesOf, directPixels, grayRamp, type Pixels, type Samples } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { ColorType, type Header } from './header.js';
import { unfilterEach, unfilterToRgba } from './unfilter.js';

/** How a PNG's unfiltered rows become pixels. */
export interface PixelFormat {
  hasAlpha: boolean;
  /** For palette images and grey of up to 8 bits. */
  palette?: Uint32Array;
  allocate(rect: Rect): Pixels;
  /**
   * Fills `band` from its scanlines. It returns what the next band gets as `above`.
   * The first gets zeros, eight for each pixel.
   */
  decode(lines: Uint8Array[], above: Uint8Array, band: Pixels): Uint8Array;
}

export function pixelFormatOf(header: Header): PixelFormat {
  if (header.colorType === ColorType.palette) return indexedFormat(header, readPalette(header));
  const key = readColorKey(header);
  if (header.colorType !== ColorType.gray || header.bitDepth === 16) return directFormat(header, key);
  const palette = grayRamp(header.bitDepth);
  if (key) palette[key[0]] &= ~0xff;
  return indexedFormat(header, palette);
}

export function indexedFormat({ bitDepth }: Header, palette: Uint32Array): PixelFormat {
  const packing = { bitsPerPixel: bitDepth, msbFirst: true, bigEndian: true };
  return {
    palette,
    hasAlpha: palette.some((entry) => (entry & 0xff) !== 0xff),
    allocate: (rect) => ({ ...rect, encoding: 'indexed', palette, data: new Uint8Array(rect.width * rect.height) }),
    decode: (lines, above, { data, width }) =>
      unfilterEach(lines, 1, above, (row, y) => unpackRow(row, 0, packing, data.subarray(y * width, (y + 1) * width))),
  };
}

function directFormat({ bitDepth, channels }: Header, key: number[] | undefined): PixelFormat {
  const Kind = bitDepth === 16 ? Uint16Array : Uint8Array;
  return {
    hasAlpha: channels % 2 === 0 || key !== undefined,
    allocate: (rect) => directPixels(rect, new Kind(rect.width * rect.height * 4)),
    decode(lines, above, { data, width }) {
      const expand = (row: Uint8Array, y: number): void =>
        spread(bitDepth === 16 ? fromBigEndian(row) : row, channels, data.subarray(y * width * 4, (y + 1) * width * 4));
      const last =
        (bitDepth === 8 && channels >= 3 && unfilterToRgba(lines, channels, above, bytesOf(data))) ||
        unfilterEach(lines, (channels * bitDepth) / 8, above, expand);
      if (key) applyColorKey(data, key);
      return last;
    },
  };
}

function fromBigEndian(row: Uint8Array): Uint16Array {
  const samples = new Uint16Array(row.length / 2);
  for (let i = 0; i < samples.length; i++) samples[i] = (row[2 * i] << 8) | row[2 * i + 1];
  return samples;
}

function spread(samples: Samples, channels: number, rgba: Samples): void {
  const step = channels >= 3 ? 1 : 0;
  const hasAlpha = channels % 2 === 0;
  for (let from = 0, to = 0; to < rgba.length; from += channels, to += 4) {
    rgba[to] = samples[from];
    rgba[to + 1] = samples[from + step];
    rgba[to + 2] = samples[from + 2 * step];
    rgba[to + 3] = hasAlpha ? samples[from + channels - 1] : 0xffff;
  }
}

function applyColorKey(rgba: Samples, [red, green = red, blue = red]: number[]): void {
  for (let i = 0; i < rgba.length; i += 4) {
    if (rgba[i] === red && rgba[i + 1] === green && rgba[i + 2] === blue) rgba[i + 3] = 0;
  }
}

/** The one transparent colour of a grey or RGB image (§11.3.1.1). */
function readColorKey({ chunks, channels, bitDepth }: Header): number[] | undefined {
  const data = chunks.get('tRNS');
  if (channels % 2 === 0 || data?.length !== 2 * channels) return undefined;
  return Array.from({ length: channels }, (_, i) => viewOf(data).getUint16(2 * i) & (2 ** bitDepth - 1));
}

/** §11.2.2 */
function readPalette({ chunks, bitDepth }: Header): Uint32Array {
  const colors = chunks.get('PLTE');
  if (!colors?.length || colors.length % 3 !== 0 || colors.length > 3 * 256) {
    throw corrupt('The PNG has no valid palette');
  }
  const alphas = chunks.get('tRNS');
  const length = Math.min(colors.length / 3, 2 ** bitDepth);
  return Uint32Array.from(
    { length },
    (_, i) => (colors[3 * i] << 24) | (colors[3 * i + 1] << 16) | (colors[3 * i + 2] << 8) | (alphas?.[i] ?? 0xff),
  );
}
