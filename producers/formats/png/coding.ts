import { viewOf } from '../../../src/bytes/bytes.js';
import { packedBytes } from '../../../src/pixels/packing.js';
import { grayRamp } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { ColorType, type Header } from './header.js';

/** What a PNG's unfiltered samples stand for. */
export interface Coding extends Pick<Header, 'bitDepth' | 'channels'> {
  /** For palette images and grey of up to 8 bits. */
  palette?: Uint32Array;
  /** The transparent colour of any other. */
  key?: number[];
}

export function codingOf(header: Header): Coding {
  const { bitDepth, channels, colorType } = header;
  if (colorType === ColorType.palette) return { bitDepth, channels, palette: readPalette(header) };
  const key = readColorKey(header);
  if (colorType !== ColorType.gray || bitDepth === 16) return { bitDepth, channels, key };
  const palette = grayRamp(bitDepth);
  if (key) palette[key[0]] &= ~0xff;
  return { bitDepth, channels, palette };
}

export function hasAlpha({ channels, palette, key }: Coding): boolean {
  return palette ? palette.some((entry) => (entry & 0xff) !== 0xff) : channels % 2 === 0 || key !== undefined;
}

/** A scanline is a filter type and then the row (§7.3). */
export function lineBytesOf({ channels, bitDepth }: Coding, width: number): number {
  return 1 + packedBytes(width, channels * bitDepth);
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
