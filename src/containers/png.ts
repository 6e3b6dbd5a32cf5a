import { concat, latin1, NO_BYTES, viewOf } from '../bytes/bytes.js';
import type { Size } from '../pixels/geometry.js';
import { bytesOf, type Pixels, toRgba, toRgba16 } from '../pixels/pixels.js';

export const PNG_SIGNATURE = '\x89PNG\r\n\x1a\n';

/** The keyword of the `iTXt` chunk that holds XMP, with its terminator. */
export const XMP_KEYWORD = 'XML:com.adobe.xmp\0';

export interface PngLayout {
  gray: boolean;
  alpha: boolean;
  /** 16 bits a sample. */
  deep: boolean;
}

const FILTER_UP = 2;

/** The pieces of a PNG file, but for the deflating. Rows must be given in order. */
export class PngEncoder {
  readonly #size: Size;
  readonly #layout: PngLayout;
  readonly #crc32: (bytes: Uint8Array) => number;
  /** Which bytes of an RGBA pixel make a stored one. */
  readonly #bytes: number[];
  /** The last row so far, as RGBA. */
  #above = NO_BYTES;

  constructor(size: Size, layout: PngLayout, crc32: (bytes: Uint8Array) => number) {
    this.#size = size;
    this.#layout = layout;
    this.#crc32 = crc32;
    const channels = [...(layout.gray ? [1] : [0, 1, 2]), ...(layout.alpha ? [3] : [])];
    this.#bytes = layout.deep ? channels.flatMap((channel) => [2 * channel + 1, 2 * channel]) : channels;
  }

  start(): Uint8Array {
    const { gray, alpha, deep } = this.#layout;
    const header = new Uint8Array(13);
    viewOf(header).setUint32(0, this.#size.width);
    viewOf(header).setUint32(4, this.#size.height);
    header.set([deep ? 16 : 8, (gray ? 0 : 2) | (alpha ? 4 : 0)], 8);
    return concat([latin1(PNG_SIGNATURE), this.chunk('IHDR', header)]);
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

  /** Whole rows as filtered scanlines. */
  scanlines(rows: Pixels): Uint8Array {
    const rgba = bytesOf(this.#layout.deep ? toRgba16(rows) : toRgba(rows));
    const rowBytes = rgba.length / rows.height;
    const [inStep, outStep] = [rowBytes / rows.width, this.#bytes.length];
    const lines = new Uint8Array((1 + rows.width * outStep) * rows.height);
    for (let y = 0; y < rows.height; y++) {
      const row = rgba.subarray(y * rowBytes, (y + 1) * rowBytes);
      const above = this.#above.length > 0 ? this.#above : new Uint8Array(rowBytes);
      const start = y * (1 + rows.width * outStep);
      lines[start] = FILTER_UP;
      for (const [slot, byte] of this.#bytes.entries()) {
        for (let from = byte, to = start + 1 + slot; from < rowBytes; from += inStep, to += outStep) {
          lines[to] = row[from] - above[from];
        }
      }
      this.#above = row;
    }
    return lines;
  }
}
