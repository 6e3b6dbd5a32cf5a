import { concat, latin1, NO_BYTES, viewOf } from '../bytes/bytes.js';
import type { Size } from '../pixels/geometry.js';
import { bytesOf, type Pixels, toRgba, toRgba16 } from '../pixels/pixels.js';

export const PNG_SIGNATURE = '\x89PNG\r\n\x1a\n';

/** The keyword of the `iTXt` chunk that holds XMP, with its terminator. */
export const XMP_KEYWORD = 'XML:com.adobe.xmp\0';
/** The only unit of the `pHYs` chunk. */
export const PER_METRE = 1;

export interface PngLayout {
  gray: boolean;
  alpha: boolean;
  /** 16 bits a sample. */
  deep: boolean;
  /** Colours as RGBA, which the pixels index. It overrides the rest. */
  palette?: Uint8Array;
}

const INDEXED_COLOR = 3;

/** The fewest bits that index all of `palette`. */
export function indexDepthOf(palette: Uint8Array): number {
  return [1, 2, 4].find((depth) => palette.length / 4 <= 1 << depth) ?? 8;
}

/** The pieces of a PNG file, but for the deflating. */
export class PngEncoder {
  readonly #size: Size;
  readonly #layout: PngLayout;
  readonly #crc32: (bytes: Uint8Array) => number;
  /** Which bytes of an RGBA pixel make a stored one. */
  readonly #bytes: number[];

  constructor(size: Size, layout: PngLayout, crc32: (bytes: Uint8Array) => number) {
    this.#size = size;
    this.#layout = layout;
    this.#crc32 = crc32;
    const channels = [...(layout.gray ? [1] : [0, 1, 2]), ...(layout.alpha ? [3] : [])];
    this.#bytes = layout.deep ? channels.flatMap((channel) => [2 * channel + 1, 2 * channel]) : channels;
  }

  start(): Uint8Array {
    const { gray, alpha, deep, palette } = this.#layout;
    const header = new Uint8Array(13);
    viewOf(header).setUint32(0, this.#size.width);
    viewOf(header).setUint32(4, this.#size.height);
    header.set(palette ? [indexDepthOf(palette), INDEXED_COLOR] : [deep ? 16 : 8, (gray ? 0 : 2) | (alpha ? 4 : 0)], 8);
    return concat([
      latin1(PNG_SIGNATURE),
      this.chunk('IHDR', header),
      ...(palette ? this.#paletteChunks(palette) : []),
    ]);
  }

  #paletteChunks(palette: Uint8Array): Uint8Array[] {
    const colors = palette.filter((_, i) => i % 4 < 3);
    const alphas = palette.filter((_, i) => i % 4 === 3);
    const needed = alphas.subarray(0, alphas.findLastIndex((alpha) => alpha < 0xff) + 1);
    return [this.chunk('PLTE', colors), ...(needed.length > 0 ? [this.chunk('tRNS', needed)] : [])];
  }

  end(): Uint8Array {
    return this.chunk('IEND', NO_BYTES);
  }

  chunk(type: string, ...data: Uint8Array[]): Uint8Array {
    const chunk = concat([latin1(`\0\0\0\0${type}`), ...data, new Uint8Array(4)]);
    viewOf(chunk).setUint32(0, chunk.length - 12);
    viewOf(chunk).setUint32(chunk.length - 4, this.#crc32(chunk.subarray(4, -4)));
    return chunk;
  }

  /** Whole rows as scanlines without a filter, for a file that is not compressed. */
  scanlines(rows: Pixels): Uint8Array {
    const rgba = bytesOf(this.#layout.deep ? toRgba16(rows) : toRgba(rows));
    const rowBytes = rgba.length / rows.height;
    const [inStep, outStep] = [rowBytes / rows.width, this.#bytes.length];
    const lines = new Uint8Array((1 + rows.width * outStep) * rows.height);
    for (let y = 0; y < rows.height; y++) {
      const row = rgba.subarray(y * rowBytes, (y + 1) * rowBytes);
      const start = y * (1 + rows.width * outStep);
      for (const [slot, byte] of this.#bytes.entries()) {
        for (let from = byte, to = start + 1 + slot; from < rowBytes; from += inStep, to += outStep) {
          lines[to] = row[from];
        }
      }
    }
    return lines;
  }
}
