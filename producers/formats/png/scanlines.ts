import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, NO_BYTES } from '../../../src/bytes/bytes.js';
import { rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import { packedBytes } from '../../../src/pixels/packing.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { RowSource } from '../interlace.js';
import type { Header } from './header.js';
import type { Inflater } from './inflater.js';
import type { PixelFormat } from './pixel-format.js';
import { LAST_FILTER_TYPE } from './unfilter.js';

/** Turns inflated bytes into rows of pixels. A scanline is a filter type and then the row (§7.3). */
export class Scanlines implements RowSource {
  readonly #reader: ByteReader;
  readonly #inflater: Inflater;
  readonly #format: PixelFormat;
  readonly #bitsPerPixel: number;
  readonly #bandsAtOnce: number;
  #above = NO_BYTES;
  /** The start of a scanline whose end has yet to come. */
  readonly #begun = new ByteQueue();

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
    const begun = this.#begun;
    const mostRows = Math.min(height - y, rowsPerBand(width) * this.#bandsAtOnce);
    const bytes = await this.#inflater.read(mostRows * lineBytes - begun.length);
    const lines: Uint8Array[] = [];
    let rest = bytes;
    while (begun.length + rest.length >= lineBytes) {
      const end = rest.subarray(0, lineBytes - begun.length);
      rest = rest.subarray(end.length);
      lines.push(begun.length > 0 ? concat([begun.take(), end]) : end);
    }
    begun.append(rest);
    if (lines.length === 0) return undefined;
    const unknown = lines.find((line) => line[0] > LAST_FILTER_TYPE);
    if (unknown) throw corrupt(`A PNG row has the unknown filter type ${unknown[0]}`);

    const band = this.#format.allocate({ x: 0, y, width, height: lines.length });
    this.#above = this.#format.decode(lines, y === 0 ? new Uint8Array(8 * width) : this.#above, band);
    return band;
  }
}
