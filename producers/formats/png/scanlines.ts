import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { NO_BYTES } from '../../../src/bytes/bytes.js';
import { rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import { packedBytes } from '../../../src/pixels/packing.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import type { RowSource } from '../interlace.js';
import type { Header } from './header.js';
import type { Inflater } from './inflater.js';
import type { PixelFormat } from './pixel-format.js';
import { unfilter } from './unfilter.js';

/** Turns inflated bytes into rows of pixels. A scanline is a filter type and then the row (§7.3). */
export class Scanlines implements RowSource {
  readonly #reader: ByteReader;
  readonly #inflater: Inflater;
  readonly #format: PixelFormat;
  readonly #bitsPerPixel: number;
  readonly #bandsAtOnce: number;
  #row = NO_BYTES;
  #above = NO_BYTES;
  #filter = 0;
  /** How many bytes of the current scanline have come. */
  #filled = 0;

  constructor(reader: ByteReader, inflater: Inflater, header: Header, format: PixelFormat, bandsAtOnce: number) {
    this.#reader = reader;
    this.#inflater = inflater;
    this.#format = format;
    this.#bitsPerPixel = header.channels * header.bitDepth;
    this.#bandsAtOnce = bandsAtOnce;
  }

  async isWaiting(): Promise<boolean> {
    return !this.#reader.complete && this.#inflater.isWaiting();
  }

  async read({ width, height }: Size, y: number): Promise<Pixels | undefined> {
    const lineBytes = 1 + packedBytes(width, this.#bitsPerPixel);
    if (y === 0 && this.#filled === 0) {
      this.#row = new Uint8Array(lineBytes).subarray(0, -1);
      this.#above = new Uint8Array(lineBytes).subarray(0, -1);
    }
    const mostRows = Math.min(height - y, rowsPerBand(width) * this.#bandsAtOnce);
    const bytes = await this.#inflater.read(mostRows * lineBytes - this.#filled);
    const rows = Math.floor((this.#filled + bytes.length) / lineBytes);
    const band = this.#format.allocate({ x: 0, y, width, height: rows });

    for (let at = 0, row = 0; at < bytes.length; ) {
      at = this.#fill(bytes, at);
      if (this.#filled < lineBytes) break;
      unfilter(this.#filter, this.#row, this.#above, Math.ceil(this.#bitsPerPixel / 8));
      this.#format.expand(this.#row, band, row++);
      [this.#row, this.#above] = [this.#above, this.#row];
      this.#filled = 0;
    }
    return rows > 0 ? band : undefined;
  }

  /** Adds bytes from `at` to the current scanline, and returns where it stopped. */
  #fill(bytes: Uint8Array, at: number): number {
    if (this.#filled === 0) {
      this.#filter = bytes[at];
      this.#filled = 1;
      return this.#fill(bytes, at + 1);
    }
    const part = bytes.subarray(at, at + 1 + this.#row.length - this.#filled);
    this.#row.set(part, this.#filled - 1);
    this.#filled += part.length;
    return at + part.length;
  }
}
