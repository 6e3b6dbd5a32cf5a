import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { alignUp, packedBytes, unpackRow } from '../../../src/pixels/packing.js';
import type { Header } from './header.js';

const Escape = { END_OF_LINE: 0, END_OF_BITMAP: 1, DELTA: 2 } as const;

/** Bytes to decode between turns of the event loop. */
const RUN_BYTES = 64 * 1024;

/** The value of a pixel that the codes pass over. Chromium shows it black, whatever the palette holds. */
export const SKIPPED = 256;

/** Decodes RLE4 and RLE8, one row at a time. Runs that pass the end of a row are cut, as in browsers. */
export class RunLengthRows {
  /** The number of bytes that the next code needs. */
  wanted = 2;
  readonly #reader: ByteReader;
  readonly #header: Header;
  readonly #literal = new Uint8Array(256);
  readonly #row: Uint16Array;
  #x = 0;
  /** The row that the codes are at, and the one that `#row` holds. */
  #y = 0;
  #given = 0;

  constructor(reader: ByteReader, header: Header) {
    this.#reader = reader;
    this.#header = header;
    this.#row = new Uint16Array(header.width).fill(SKIPPED);
  }

  /** Fills `values` with the next stored row. False until `wanted` bytes are buffered. */
  next(values: Uint32Array): boolean {
    const { width, height } = this.#header;
    const bytes = this.#reader.peek(RUN_BYTES);
    // The last row is done with its last pixel, whether or not an end code follows.
    const isDone = (): boolean => this.#y > this.#given || (this.#y === height - 1 && this.#x >= width);
    let at = 0;
    while (!isDone()) {
      this.wanted = this.#codeLength(bytes, at);
      if (at + this.wanted > bytes.length) break;
      this.#apply(bytes, at);
      at += this.wanted;
    }
    this.#reader.take(at);
    if (!isDone()) return false;
    values.set(this.#row);
    this.#row.fill(SKIPPED);
    this.#given++;
    return true;
  }

  /** Consumes the end codes after the last row. */
  async finish(): Promise<void> {
    while (this.#y < Number.POSITIVE_INFINITY && (await this.#reader.request(2))) {
      const bytes = this.#reader.peek(2);
      if (bytes[0] !== 0 || bytes[1] > Escape.END_OF_BITMAP) return;
      this.#apply(this.#reader.take(2), 0);
    }
  }

  #codeLength(bytes: Uint8Array, at: number): number {
    if (at + 2 > bytes.length || bytes[at] > 0 || bytes[at + 1] < Escape.DELTA) return 2;
    return bytes[at + 1] === Escape.DELTA ? 4 : 2 + alignUp(packedBytes(bytes[at + 1], this.#header.bitsPerPixel), 2);
  }

  #apply(bytes: Uint8Array, at: number): void {
    const { bitsPerPixel, width } = this.#header;
    const [count, value] = [bytes[at], bytes[at + 1]];
    if (count > 0) {
      const [even, odd] = bitsPerPixel === 4 ? [value >>> 4, value & 15] : [value, value];
      for (let i = 0; i < count && this.#x < width; i++) this.#row[this.#x++] = i & 1 ? odd : even;
    } else if (value === Escape.END_OF_LINE) {
      this.#x = 0;
      this.#y++;
    } else if (value === Escape.END_OF_BITMAP) {
      this.#y = Number.POSITIVE_INFINITY;
    } else if (value === Escape.DELTA) {
      this.#x += bytes[at + 2];
      this.#y += bytes[at + 3];
    } else {
      const literal = this.#literal.subarray(0, value);
      unpackRow(bytes.subarray(at + 2), 0, { bitsPerPixel, msbFirst: true, bigEndian: false }, literal);
      for (let i = 0; i < value && this.#x < width; i++) this.#row[this.#x++] = literal[i];
    }
  }
}
